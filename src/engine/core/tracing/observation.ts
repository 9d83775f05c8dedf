import type { Element } from '../element.ts'

/**
 * The elements themselves as they pass a component, for a tracer that follows them.
 * A request whose tracer has no `observe` never builds one.
 */
export type Observation =
  | { readonly name: 'read'; readonly elements: readonly Element[]; readonly exhausted: boolean }
  | {
      readonly name: 'filter'
      readonly elements: readonly Element[]
      readonly results: readonly { readonly reason?: string | false | undefined }[]
    }
  | {
      readonly name: 'score'
      readonly before: readonly Element[]
      readonly after: readonly Element[]
      /** Whether the scorer puts a score of its own in the place of the one that it was given. */
      readonly replaces: boolean
    }
  | {
      readonly name: 'rank'
      readonly retrieved: readonly Element[]
      /** Those that passed the filters, with their final scores. */
      readonly scored: readonly Element[]
      readonly selected: readonly Element[]
    }
