import type { NewestHits, ScoredHit, TimeKey } from '../timeline/ports.ts'

export function compareNewestFirst(a: TimeKey, b: TimeKey): number {
  return b[0] - a[0] || b[1] - a[1]
}

export function compareBestFirst(a: ScoredHit, b: ScoredHit): number {
  return b.score - a.score || compareNewestFirst(a.key, b.key)
}

/** Merges the shards' answers, only as far down as every shard has looked. */
export function mergeNewest(answers: readonly NewestHits[], count: number): NewestHits {
  const [horizon] = answers.flatMap(({ next }) => (next ? [next] : [])).sort(compareNewestFirst)
  const certain = answers
    .flatMap(({ hits }) => hits)
    .filter(({ key }) => !horizon || compareNewestFirst(key, horizon) <= 0)
    .sort((a, b) => compareNewestFirst(a.key, b.key))
  const hits = certain.slice(0, count)
  return { hits, next: certain.length > count ? hits.at(-1)?.key : horizon }
}
