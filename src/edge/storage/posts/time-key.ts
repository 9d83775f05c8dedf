import type { BestHits, NewestHits, TimeKey } from '../../../engine/core/ports.ts'

export function compareNewestFirst(a: TimeKey, b: TimeKey): number {
  return b[0] - a[0] || b[1] - a[1]
}

/**
 * How many hits to ask of each shard. Posts are spread by hash, so one shard's part of the best
 * `count` is binomial, and this covers it about 99 times in 100. The other time a batch is a little short.
 */
export function shareOf(count: number, shards: number): number {
  const deviation = Math.sqrt((count * (shards - 1)) / shards ** 2)
  return Math.min(count, Math.ceil(count / shards + 2.5 * deviation))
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

export function mergeBest(answers: readonly BestHits[], count: number): BestHits {
  const unfinished = answers.filter(({ exhausted }) => !exhausted)
  const horizon = Math.max(...unfinished.flatMap(({ hits }) => hits.at(-1)?.score ?? []))
  const certain = answers
    .flatMap(({ hits }) => hits)
    .filter(({ score }) => score >= horizon)
    .sort((a, b) => b.score - a.score || compareNewestFirst(a.key, b.key))
  return { hits: certain.slice(0, count), exhausted: unfinished.length === 0 && certain.length <= count }
}
