import { z } from 'zod'
import type { Definition } from '../core/component.ts'
import type { Screen } from '../core/filtering.ts'
import { Registry } from '../core/registry.ts'
import { compileTemplate, type Template } from '../core/template.ts'
import { type Problem, TemplateError, YamlFile } from '../core/yaml-file.ts'
import { ageGateKeys } from '../timeline/filters/age-gated.ts'
import { lastGate } from '../timeline/gate.ts'
import { BUILT_INS } from './built-ins.ts'

/** The text of every file under `templates/`, by its path without the extension. */
export type TemplateFiles = Readonly<Record<string, string>>

const FEEDS = 'feeds'

const feedSchema = z.strictObject({
  public: z.boolean().default(false).describe('Whether signed-out callers may read it.'),
  templates: z
    .record(z.string(), z.number().nonnegative())
    .refine(
      (weights) => Object.values(weights).some((weight) => weight > 0),
      'needs a template with a weight above 0',
    )
    .describe('Template names, each with the weight of its share of viewers.'),
})

const feedsSchema = z.strictObject({
  age_gate: ageGateKeys.strict().prefault({}).describe('Who may see sensitive posts, in every feed.'),
  feeds: z.record(
    z.string().regex(/^[\w.-]+$/, 'may hold only letters, digits, "_", "." and "-"'),
    feedSchema,
  ),
})

export type Feed = z.output<typeof feedSchema> & { readonly name: string }

/** A deployment's feeds and templates. Each template is compiled once, when it is first used. */
export class Catalog {
  readonly gate: Screen
  readonly #files: ReadonlyMap<string, string>
  readonly #registry: Registry
  readonly #feedsFile: YamlFile
  readonly #feeds: ReadonlyMap<string, Feed>
  readonly #compiled = new Map<string, Template>()

  constructor(files: TemplateFiles, components: readonly Definition[] = []) {
    this.#files = new Map(Object.entries(files).filter(([name]) => name !== FEEDS))
    this.#registry = new Registry([...BUILT_INS, ...components])
    this.#feedsFile = new YamlFile(`${FEEDS}.yml`, files[FEEDS] ?? '')
    const parsed = feedsSchema.safeParse(this.#feedsFile.value)
    if (!parsed.success) throw new TemplateError(this.#feedsFile.problemsOf(parsed.error))
    this.#feeds = new Map(Object.entries(parsed.data.feeds).map(([name, feed]) => [name, { ...feed, name }]))
    this.gate = lastGate(parsed.data.age_gate)
  }

  get feedNames(): string[] {
    return [...this.#feeds.keys()]
  }

  feed(name: string): Feed | undefined {
    return this.#feeds.get(name)
  }

  template(name: string): Template {
    const text = this.#files.get(name)
    if (text === undefined) throw new Error(`There is no template named ${name}`)
    const template = this.#compiled.get(name) ?? compileTemplate(name, text, this.#registry)
    this.#compiled.set(name, template)
    return template
  }

  /** Compiles a template that is not deployed. */
  preview(text: string): Template {
    return compileTemplate('preview', text, this.#registry)
  }

  /** Everything that is wrong with any template or rollout. */
  problems(): Problem[] {
    const missing = [...this.#feeds.values()].flatMap(({ name, templates }) =>
      Object.keys(templates)
        .filter((template) => !this.#files.has(template))
        .map((template) =>
          this.#feedsFile.problem(['feeds', name, 'templates', template], 'there is no such template'),
        ),
    )
    return [...missing, ...[...this.#files.keys()].flatMap((name) => this.#problemsOf(name))]
  }

  #problemsOf(name: string): readonly Problem[] {
    try {
      this.template(name)
      return []
    } catch (error) {
      if (error instanceof TemplateError) return error.problems
      throw error
    }
  }
}
