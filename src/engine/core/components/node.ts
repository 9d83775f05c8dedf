import { murmur3 } from '../../../common/hash.ts'
import { type Random, seededRandom } from '../../../common/random.ts'
import type { Context } from '../context.ts'
import { ListSlot, type Position, Slot } from '../reading/cursor.ts'
import type { Stream } from '../reading/stream.ts'
import type { Identity } from '../tracing/tracer.ts'

/** Another template, or the part of it with a `_component` tag. */
export interface Reference {
  readonly name: string
  readonly tag?: string | undefined
}

/** What the nodes of one template share while it is compiled. */
export interface Build {
  /** Slots are numbered in the order they are asked for, so that a key takes a byte of the token. */
  nextSlot(): number
  include(reference: Reference): Stream
}

/** One use of a component in a template. */
export class Node implements Identity {
  readonly type: string
  readonly path: string
  readonly tag: string | undefined
  readonly #build: Build

  constructor({ type, path, tag }: Identity, build: Build) {
    this.type = type
    this.path = path
    this.tag = tag
    this.#build = build
  }

  /** A value that lasts from page to page. Ask for it in `create`, not while reading. */
  slot<T extends Position>(): Slot<T> {
    return new Slot(this.#build.nextSlot())
  }

  listSlot<T extends Position>(keep: number): ListSlot<T> {
    return new ListSlot(this.#build.nextSlot(), keep)
  }

  /** Builds another template as part of this one. */
  include(reference: Reference): Stream {
    return this.#build.include(reference)
  }

  /** This node's own random source, so that what it draws does not depend on which sibling ran first. */
  random(context: Context): Random {
    return context.once(this, () => seededRandom(murmur3(this.path, context.seed)))
  }
}
