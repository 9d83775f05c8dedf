import type { RankerSpec } from '../manifest.ts'
import { decodeRows } from '../vocabulary.ts'
import { idHash, type Rows } from './text.ts'

const decoded = new WeakMap<RankerSpec, Rows>()

/**
 * The candidates that a ranker may judge, in their order. One that was trained on a simulation knows nothing
 * about real posts, so it gets only those of the simulation's authors. It gets none unless these are the
 * majority, since a real app may share a few ids with the simulation by chance.
 */
export function knownTo<T>(
  spec: RankerSpec,
  candidates: readonly T[],
  authorOf: (candidate: T) => string,
): T[] {
  if (!spec.knownAuthorsOnly) return [...candidates]
  const rows = decoded.get(spec) ?? decodeRows(spec.vocabulary)
  decoded.set(spec, rows)
  const known = candidates.filter((candidate) => rows.has(idHash('author', authorOf(candidate))))
  return known.length > candidates.length / 2 ? known : []
}
