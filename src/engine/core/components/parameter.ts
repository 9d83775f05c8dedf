import { z } from 'zod'
import type { Context } from '../context.ts'

const REFERENCE = /^\$(\w+)$/

/** A template value that a request may supply: `$author` is the request's parameter `author`. */
export class Parameter {
  /** Absent for a value that the template gives itself. */
  readonly name: string | undefined
  readonly #literal: string

  constructor(text: string) {
    this.name = REFERENCE.exec(text)?.[1]
    this.#literal = text.replace(/^\$\$/, '$')
  }

  /** Undefined where an optional parameter was not sent. */
  in({ params }: Context): string | undefined {
    return this.name === undefined ? this.#literal : params.get(this.name)
  }
}

/** The schema of a key that takes a text, or `$name` for a request parameter. `$$` starts a text with `$`. */
export const parameter = z
  .union([z.string().min(1), z.int()], { error: 'must be a text, or $name for a request parameter' })
  .meta({ title: 'parameter' })
  .transform((value) => new Parameter(String(value)))
