import type { Context } from './context.ts'
import { ListSlot, type Position, Slot } from './cursor.ts'
import { murmur3 } from './hash.ts'
import { type Random, seededRandom } from './random.ts'
import type { Identity } from './tracer.ts'

/** What the nodes of one template share while it is compiled. */
export interface Build {
  /** Slots are numbered in the order they are asked for, so that a key takes a byte of the token. */
  nextSlot(): number
}

/** One use of a component in a template. */
export class Node implements Identity {
  readonly type: string
  readonly path: string
  readonly #build: Build

  constructor({ type, path }: Identity, build: Build) {
    this.type = type
    this.path = path
    this.#build = build
  }

  /** A value that lasts from page to page. Ask for it in `create`, not while reading. */
  slot<T extends Position>(): Slot<T> {
    return new Slot(this.#build.nextSlot())
  }

  listSlot<T extends Position>(keep: number): ListSlot<T> {
    return new ListSlot(this.#build.nextSlot(), keep)
  }

  /** This node's own random source, so that what it draws does not depend on which sibling ran first. */
  random(context: Context): Random {
    return context.once(this, () => seededRandom(murmur3(this.path, context.seed)))
  }
}
