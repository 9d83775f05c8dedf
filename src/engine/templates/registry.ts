import type { Definition, Kind } from '../core/components/component.ts'

const STREAM_BUILDER_NAMESPACE = /^\\?Tumblr\\StreamBuilder\\(\w+\\)*/

export function isStreamBuilderName(type: string): boolean {
  return STREAM_BUILDER_NAMESPACE.test(type)
}

/** The components that templates may name. */
export class Registry {
  readonly #byName = new Map<string, Definition>()

  constructor(definitions: readonly Definition[]) {
    for (const definition of definitions) {
      if (this.#byName.has(definition.name)) throw new Error(`Two components are named ${definition.name}`)
      this.#byName.set(definition.name, definition)
    }
  }

  get definitions(): Definition[] {
    return [...this.#byName.values()]
  }

  /** Finds a component by its name, with or without StreamBuilder's PHP namespace. */
  find(type: string): Definition | undefined {
    return this.#byName.get(type.replace(STREAM_BUILDER_NAMESPACE, ''))
  }

  namesOf(kind: Kind<unknown>): string[] {
    return this.definitions.filter((definition) => definition.kind === kind).map(({ name }) => name)
  }
}
