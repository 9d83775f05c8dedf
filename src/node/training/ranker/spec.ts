import { isListedAction, isPlainName } from '../../../common/events/actions.ts'
import type { RankerSpec } from '../../../common/model/manifest.ts'
import { idHash, wordsOf } from '../../../common/model/ranker/text.ts'
import { encodeRows } from '../../../common/model/vocabulary.ts'
import { isDuration, X_WEIGHTS } from '../../../common/model/weighted-score.ts'
import type { Log } from '../dataset.ts'
import { DWELL_TIME, labelSourceOf, secondsIn } from '../replay/moments.ts'
import type { Settings } from '../settings.ts'

const MAX_HEADS = 32
/** A word or an author of few posts would let the ranker learn by heart how those posts fared. */
const POSTS_PER_MIN_COUNT = 2

/** Chooses the ranker's heads, and its table rows from what comes before `split`. */
export function chooseSpec(
  log: Log,
  split: number,
  settings: Settings,
  simulated: boolean,
): Omit<RankerSpec, 'version'> {
  return {
    heads: simulated ? Object.keys(X_WEIGHTS) : headsIn(log),
    trainedOn: labelSourceOf(log),
    history: settings.rankerHistory,
    slots: settings.rankerSlots,
    signals: 2,
    knownAuthorsOnly: simulated,
    vocabulary: encodeRows(new Set(hashesIn(log, split, settings))),
  }
}

/** Phones may make names up, so the app's own names come first, and then those that the most users have sent. */
function headsIn({ actions }: Log): string[] {
  const usable = actions.filter(
    ({ action, unlisted }) => !isDuration(action) && (!unlisted || isPlainName(action)),
  )
  const names = Array.from(
    Map.groupBy(usable, ({ action }) => action),
    ([name, uses]) => ({
      name,
      trust: isListedAction(name) ? 2 : Number(uses.some(({ unlisted }) => !unlisted)),
      users: new Set(uses.map(({ userId }) => userId)).size,
    }),
  )
  const heads = names
    .filter(({ trust, users }) => trust > 0 || users > 1)
    .sort((a, b) => b.trust - a.trust || b.users - a.users)
    .slice(0, MAX_HEADS)
    .map(({ name }) => name)
    .sort()
  return actions.some((action) => secondsIn(action) > 0) ? [...heads, DWELL_TIME] : heads
}

function hashesIn(log: Log, split: number, { minCount, tableRows, userRows }: Settings): number[] {
  const posts = log.posts.filter(({ time }) => time < split)
  const actions = log.actions.filter(({ at }) => at < split)
  const fewest = minCount * POSTS_PER_MIN_COUNT
  const words = posts.flatMap((post) => wordsOf(post).map(({ hash }) => hash))
  const authors = posts.map(({ authorId }) => idHash('author', authorId))
  const users = actions.map(({ userId }) => idHash('user', userId))
  const surfaces = actions.flatMap(({ surface }) => (surface === undefined ? [] : idHash('surface', surface)))
  return [
    ...frequent(words, fewest, tableRows),
    ...frequent(authors, fewest, tableRows),
    ...frequent(users, fewest, userRows),
    ...frequent(surfaces, fewest, tableRows),
  ]
}

/** The most frequent first. */
function frequent<T>(values: readonly T[], fewest: number, most: number): T[] {
  const counts = new Map<T, number>()
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1)
  const often = [...counts].filter(([, count]) => count >= fewest).sort((a, b) => b[1] - a[1])
  return often.slice(0, most).map(([value]) => value)
}
