import { z } from 'zod'
import type { Context } from '../context.ts'

const REFERENCE = /^\$(\w+)$/

/** Joins the values of a list in `context.params`. No value can contain it. */
export const LIST_SEPARATOR = '\0'

/** A template value that a request may supply: `$author` is the request's parameter `author`. */
export class Parameter {
  /** The name of the request parameter. It is undefined if the template gave a literal value. */
  readonly name: string | undefined
  readonly #literal: string

  constructor(text: string) {
    this.name = REFERENCE.exec(text)?.[1]
    this.#literal = text.replace(/^\$\$/, '$')
  }

  /** Returns the value for this request, the first of a list, or undefined if none was sent. */
  in(context: Context): string | undefined {
    return this.all(context)[0]
  }

  /** Returns every value for this request. There are several only where the feed declares a `list`. */
  all({ params }: Context): string[] {
    if (this.name === undefined) return [this.#literal]
    return params.get(this.name)?.split(LIST_SEPARATOR) ?? []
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
