import { z } from 'zod'
import type { Definition } from '../core/components/component.ts'
import { metaSchema } from '../core/meta.ts'
import type { FilterChain } from '../core/reading/fill.ts'
import { ageGateKeys } from '../timeline/filters/age-gated.ts'
import { lastGate } from '../timeline/gate.ts'
import { parseWithBooleans } from './booleans.ts'
import { BUILT_INS } from './built-ins.ts'
import { paramsSchema } from './params.ts'
import { Registry } from './registry.ts'
import { suggestion } from './suggestion.ts'
import { compileTemplate, type Template, type TemplateEnvironment } from './template.ts'
import { type TemplateFiles, TemplateLibrary } from './template-library.ts'
import { type Problem, TemplateError, YamlFile } from './yaml-file.ts'

export const FEEDS_FILE = 'feeds.yml'

const feedSchema = z.strictObject({
  public: z.boolean().default(false).describe('Whether signed-out callers may read it.'),
  templates: z
    .record(z.string(), z.number('must be a weight, such as 95').nonnegative())
    .refine(
      (weights) => Object.values(weights).some((weight) => weight > 0),
      'needs a template with a weight above 0',
    )
    .describe('Template names, each with the weight of its share of viewers.'),
  params: paramsSchema.default({}).describe('Request parameters that its templates may read as `$name`.'),
  meta: metaSchema.prefault({}),
})

export const feedsSchema = z.strictObject({
  age_gate: ageGateKeys.strict().prefault({}).describe('Who may see sensitive posts, in every feed.'),
  feeds: z.record(
    z.string().regex(/^[\w.-]+$/, 'may hold only letters, digits, "_", "." and "-"'),
    feedSchema,
  ),
})

export type Feed = z.output<typeof feedSchema> & { readonly name: string }

export interface Findings {
  readonly problems: readonly Problem[]
  readonly warnings: readonly Problem[]
}

/** A deployment's feeds and templates. Each template is compiled once, when it is first used. */
export class Catalog {
  readonly gate: FilterChain
  readonly #surroundings: TemplateEnvironment
  readonly #feedsFile: YamlFile
  readonly #feeds: ReadonlyMap<string, Feed>
  readonly #compiled = new Map<string, Template>()

  constructor(files: TemplateFiles, components: readonly Definition[] = []) {
    const { [FEEDS_FILE]: feeds = '', ...templates } = files
    this.#surroundings = {
      library: new TemplateLibrary(templates),
      registry: new Registry([...BUILT_INS, ...components]),
    }
    this.#feedsFile = new YamlFile(FEEDS_FILE, feeds)
    const parsed = parseWithBooleans(feedsSchema, this.#feedsFile.value)
    if (!parsed.success) throw new TemplateError(this.#feedsFile.problemsOf(parsed.error))
    this.#feeds = new Map(Object.entries(parsed.data.feeds).map(([name, feed]) => [name, { ...feed, name }]))
    this.gate = lastGate(parsed.data.age_gate)
  }

  get feeds(): Feed[] {
    return [...this.#feeds.values()]
  }

  feed(name: string): Feed | undefined {
    return this.#feeds.get(name)
  }

  template(name: string): Template {
    const file = this.#surroundings.library.find(name)
    if (!file) throw new Error(`There is no template named ${name}`)
    const template = this.#compiled.get(name) ?? compileTemplate(name, file, this.#surroundings)
    this.#compiled.set(name, template)
    return template
  }

  /** Compiles a template that is not deployed. It may refer to those that are. */
  preview(text: string, fileName = 'preview'): Template {
    return compileTemplate('preview', new YamlFile(fileName, text), this.#surroundings)
  }

  /** Checks every template and rollout. */
  check(): Findings {
    const { names } = this.#surroundings.library
    const findings = names.map((name) => findingsOf(() => this.template(name)))
    const rollouts = this.feeds.flatMap((feed) =>
      Object.keys(feed.templates).flatMap((name) => this.#rolloutProblems(feed, name)),
    )
    return {
      problems: [...findings.flatMap(({ problems }) => problems), ...rollouts],
      warnings: findings.flatMap(({ warnings }) => warnings),
    }
  }

  #rolloutProblems(feed: Feed, name: string): Problem[] {
    const { names } = this.#surroundings.library
    if (!names.includes(name)) {
      const message = `there is no such template.${suggestion(name, names)}`
      return [this.#feedsFile.problem(['feeds', feed.name, 'templates', name], message)]
    }
    const read = [...(this.#compiled.get(name)?.parameters ?? [])]
    return read
      .filter(([parameter]) => !Object.hasOwn(feed.params, parameter))
      .map(([, use]) => ({
        ...use,
        message: `${use.message}. Add it to the params of ${feed.name} in ${FEEDS_FILE}.`,
      }))
  }
}

export function findingsOf(compile: () => Template): Findings {
  try {
    return { problems: [], warnings: compile().warnings }
  } catch (error) {
    if (error instanceof TemplateError) return { problems: error.problems, warnings: [] }
    throw error
  }
}
