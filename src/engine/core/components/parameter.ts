import { z } from 'zod'
import type { Context } from '../context.ts'

const REFERENCE = /^\$(\w+)$/

/** A template value that a request may supply: `$author` is the request's parameter `author`. */
export class Parameter {
  /** The name of the request parameter. It is undefined if the template gave a literal value. */
  readonly name: string | undefined
  readonly #literal: string

  constructor(text: string) {
    this.name = REFERENCE.exec(text)?.[1]
    this.#literal = text.replace(/^\$\$/, '$')
  }

  /** Returns the value for this request, or undefined if it is an optional parameter that was not sent. */
  in({ params }: Context): string | undefined {
    return this.name === undefined ? this.#literal : params.get(this.name)
  }
}

/**
 * The schema of a key that takes either a string or `$name`, which stands for a request parameter.
 * A string that really starts with `$` is written with `$$`.
 *
 * @example
 * config: z.object({ lang: parameter }),
 * reject: ({ view }, context, { lang }) => view?.content.lang !== lang.in(context) && 'is in another language',
 */
export const parameter = z
  .union([z.string().min(1), z.int()], { error: 'must be a text, or $name for a request parameter' })
  .meta({ title: 'parameter' })
  .transform((value) => new Parameter(String(value)))
