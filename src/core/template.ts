import { type Definition, type Kind, PendingChild } from './component.ts'
import { messageOf } from './errors.ts'
import { murmur3 } from './hash.ts'
import { type Build, Node } from './node.ts'
import type { Registry } from './registry.ts'
import { STREAM, type Stream } from './stream.ts'
import { type KeyPath, type Problem, TemplateError, YamlFile } from './yaml-file.ts'

/** A template, ready to serve any number of requests at once. */
export interface Template {
  readonly name: string
  /** Changes with anything but comments and layout. Positions hold only under the same fingerprint. */
  readonly fingerprint: number
  readonly root: Stream
}

/** Throws a `TemplateError` that lists every problem found. */
export function compileTemplate(name: string, text: string, registry: Registry): Template {
  const file = new YamlFile(`${name}.yml`, text)
  const compiler = new Compiler(name, file, registry)
  const root = compiler.component(STREAM, file.value, [])
  if (!root) throw new TemplateError(compiler.problems)
  return { name, fingerprint: murmur3(JSON.stringify(file.value)), root }
}

class Compiler implements Build {
  readonly problems: Problem[] = []
  readonly #name: string
  readonly #file: YamlFile
  readonly #registry: Registry
  #slots = 0

  constructor(name: string, file: YamlFile, registry: Registry) {
    this.#name = name
    this.#file = file
    this.#registry = registry
  }

  nextSlot(): number {
    return this.#slots++
  }

  /** Gives undefined once anything is wrong, but goes on looking for more. */
  component<Instance>(kind: Kind<Instance>, template: unknown, path: KeyPath): Instance | undefined {
    if (!isMap(template)) return this.#report(path, `must be a map with the _type of a ${kind.name}`)
    const { _type: type, ...keys } = template
    const definition = this.#definition(kind, type, [...path, '_type'])
    if (!definition) return undefined

    for (const key of Object.keys(keys).filter((key) => !Object.hasOwn(definition.config.shape, key))) {
      this.#report([...path, key], `${definition.name} has no such key`)
    }
    const parsed = definition.config.safeParse(keys)
    if (!parsed.success) {
      this.problems.push(...this.#file.problemsOf(parsed.error, path))
      return undefined
    }
    const config = this.#withChildren(parsed.data, path)
    if (this.problems.length > 0) return undefined
    try {
      return definition.build(
        config,
        new Node({ type: definition.name, path: [this.#name, ...path].join('/') }, this),
      )
    } catch (error) {
      return this.#report(path, messageOf(error))
    }
  }

  #definition<Instance>(
    kind: Kind<Instance>,
    type: unknown,
    path: KeyPath,
  ): Definition<Instance> | undefined {
    if (typeof type !== 'string') return this.#report(path, `must name a ${kind.name}`)
    const definition = this.#registry.find(type)
    if (!definition) return this.#report(path, `there is no component named ${type}`)
    if (definition.kind !== kind) {
      return this.#report(path, `${type} is a ${definition.kind.name}, but a ${kind.name} belongs here`)
    }
    return definition as Definition<Instance>
  }

  #withChildren(value: unknown, path: KeyPath): unknown {
    if (value instanceof PendingChild) return this.component(value.kind, value.template, path)
    if (Array.isArray(value)) return value.map((entry, index) => this.#withChildren(entry, [...path, index]))
    if (!isMap(value)) return value
    const entries = Object.entries(value).map(([key, entry]) => [
      key,
      this.#withChildren(entry, [...path, key]),
    ])
    return Object.fromEntries(entries)
  }

  #report(path: KeyPath, message: string): undefined {
    this.problems.push(this.#file.problem(path, message))
    return undefined
  }
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
}
