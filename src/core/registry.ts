import type { Definition } from './component.ts'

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

  find(name: string): Definition | undefined {
    return this.#byName.get(name)
  }
}
