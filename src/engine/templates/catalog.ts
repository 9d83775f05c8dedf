import { z } from 'zod'
import type { Definition } from '../core/components/component.ts'
import { metaSchema } from '../core/meta.ts'
import type { FilterChain } from '../core/reading/fill.ts'
import { ageGateKeys } from '../timeline/filters/age-gated.ts'
import { lastGate } from '../timeline/gate.ts'
import { parseWithBooleans } from './booleans.ts'
import { BUILT_INS } from './built-ins.ts'
import { actionsSchema } from './declared-actions.ts'
import { isFollowsOnly } from './lint/follows-only.ts'
import { lintShares } from './lint/shares.ts'
import { lintDurations, lintTemplate } from './lint/values.ts'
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
    .describe('Template names, each with its share of viewers. The shares should add up to 100.'),
  params: paramsSchema.default({}).describe('Request parameters that its templates may read as `$name`.'),
  meta: metaSchema.prefault({}),
})

export const feedsSchema = z.strictObject({
  age_gate: ageGateKeys.strict().prefault({}).describe('Who may see sensitive posts, in every feed.'),
  actions: actionsSchema,
  feeds: z.record(
    z.string().regex(/^[\w.-]+$/, 'may hold only letters, digits, "_", "." and "-"'),
    feedSchema,
  ),
})

export type Feed = z.output<typeof feedSchema> & { readonly name: string }

/** The result of a check. Problems stop a build, and warnings do not. */
export interface Findings {
  readonly problems: readonly Problem[]
  readonly warnings: readonly Problem[]
}

/** A deployment's feeds and templates. Each template is compiled once, when it is first used. */
export class Catalog {
  readonly gate: FilterChain
  /** The `actions` of `feeds.yml`, where it has any. */
  readonly actions: z.output<typeof actionsSchema>
  readonly #environment: TemplateEnvironment
  readonly #feedsFile: YamlFile
  readonly #feeds: ReadonlyMap<string, Feed>
  readonly #compiled = new Map<string, Template>()

  constructor(files: TemplateFiles, components: readonly Definition[] = []) {
    const { [FEEDS_FILE]: feeds = '', ...templates } = files
    this.#environment = {
      library: new TemplateLibrary(templates),
      registry: new Registry([...BUILT_INS, ...components]),
    }
    this.#feedsFile = new YamlFile(FEEDS_FILE, feeds)
    const parsed = parseWithBooleans(feedsSchema, this.#feedsFile.value)
    if (!parsed.success) throw new TemplateError(this.#feedsFile.problemsOf(parsed.error))
    this.#feeds = new Map(Object.entries(parsed.data.feeds).map(([name, feed]) => [name, { ...feed, name }]))
    this.actions = parsed.data.actions
    this.gate = lastGate(parsed.data.age_gate)
  }

  get feeds(): Feed[] {
    return [...this.#feeds.values()]
  }

  feed(name: string): Feed | undefined {
    return this.#feeds.get(name)
  }

  template(name: string): Template {
    const template = this.#compiled.get(name) ?? compileTemplate(name, this.#file(name), this.#environment)
    this.#compiled.set(name, template)
    return template
  }

  /** Compiles a template that is not deployed. It may refer to those that are. */
  preview(text: string, fileName = 'preview'): Template {
    return compileTemplate('preview', new YamlFile(fileName, text), this.#environment)
  }

  /**
   * Checks every template and rollout.
   *
   * @param modelActions The actions that the deployed model was trained on or predicts.
   */
  check(modelActions: readonly string[] = []): Findings {
    const findings = [
      ...this.#environment.library.names.map((name) => this.checkTemplate(name, modelActions)),
      ...this.feeds.map((feed) => this.#checkFeed(feed)),
    ]
    return {
      problems: findings.flatMap(({ problems }) => problems),
      warnings: findings.flatMap(({ warnings }) => warnings),
    }
  }

  /** Checks one template, apart from the feeds that serve it. */
  checkTemplate(name: string, modelActions: readonly string[]): Findings {
    try {
      const { warnings } = this.template(name)
      const suspicious = lintTemplate(this.#file(name), this.#environment.registry, [
        ...modelActions,
        ...Object.keys(this.actions ?? {}),
      ])
      return { problems: [], warnings: [...warnings, ...suspicious] }
    } catch (error) {
      if (error instanceof TemplateError) return { problems: error.problems, warnings: [] }
      throw error
    }
  }

  #file(name: string): YamlFile {
    const file = this.#environment.library.find(name)
    if (!file) throw new Error(`There is no template named ${name}`)
    return file
  }

  #checkFeed(feed: Feed): Findings {
    const names = Object.keys(feed.templates)
    return {
      problems: names.flatMap((name) => this.#rolloutProblems(feed, name)),
      warnings: [
        ...lintShares(this.#feedsFile, feed),
        ...lintDurations(this.#feedsFile, feedSchema, ['feeds', feed.name]),
        ...names.flatMap((name) => this.#signedOutWarnings(feed, name)),
      ],
    }
  }

  #signedOutWarnings(feed: Feed, name: string): Problem[] {
    const isServedSignedOut = feed.public && feed.templates[name] !== 0 && this.#compiled.has(name)
    if (!isServedSignedOut || !isFollowsOnly(name, this.#file(name), this.#environment)) return []
    const message =
      'the feed is public, but this template has only posts by followed accounts, so signed-out readers ' +
      'get an empty page. Add a source such as PopularSource, or remove "public: true".'
    return [this.#feedsFile.problem(['feeds', feed.name, 'templates', name], message)]
  }

  #rolloutProblems(feed: Feed, name: string): Problem[] {
    const { names } = this.#environment.library
    if (!names.includes(name)) {
      const message = `there is no such template.${suggestion(name, names)}`
      return [this.#feedsFile.problem(['feeds', feed.name, 'templates', name], message)]
    }
    const parameters = [...(this.#compiled.get(name)?.parameters ?? [])]
    return parameters
      .filter(([parameter]) => !Object.hasOwn(feed.params, parameter))
      .map(([, use]) => ({
        ...use,
        message: `${use.message}. Add it to the params of ${feed.name} in ${FEEDS_FILE}.`,
      }))
  }
}
