import {
  type Engagement,
  historyTokens,
  postToken,
  showsInterest,
  type Token,
  viewerToken,
} from '../../common/model/features.ts'
import type { PostContent } from '../../common/model/types.ts'
import { byField, FIELDS, numberRows, type Vocabulary } from '../../common/model/vocabulary.ts'
import type { Histories } from './dataset.ts'
import type { Settings } from './settings.ts'

/** A post that the towers should predict. */
export interface Target {
  /** The row of the sequence after which the user went on to this post. */
  readonly row: number
  readonly postId: string
  readonly token: Token
}

/** A stretch of one user's history, with the posts to predict along it. */
export interface Example {
  readonly userId: string
  /** The time of the middle of the stretch. */
  readonly at: number
  /** One token for the viewer, and then one for each post of the history. */
  readonly tokens: readonly Token[]
  readonly targets: readonly Target[]
}

/** Cuts each history into stretches of at most `length` posts. Only posts from `since` on are targets. */
export function makeExamples(histories: Histories, length: number, since = -Infinity): Example[] {
  const known = new Map<string, Token>()
  const tokenOf = (post: PostContent): Token => {
    const token = known.get(post.id) ?? postToken(post)
    known.set(post.id, token)
    return token
  }
  const examples: Example[] = []
  for (const [userId, engagements] of histories) {
    for (let first = 0; first < engagements.length; first += length) {
      const stretch = engagements.slice(first, first + length + 1)
      const targets = stretch.flatMap((next, row) => {
        if (next.at < since || !isTarget(userId, next, stretch.slice(0, row))) return []
        return { row, postId: next.post.id, token: tokenOf(next.post) }
      })
      if (targets.length === 0) continue
      const tokens = [viewerToken(userId), ...historyTokens(stretch.slice(0, length), tokenOf)]
      examples.push({ userId, at: stretch[stretch.length >>> 1]?.at ?? 0, tokens, targets })
    }
  }
  return examples
}

/**
 * Whether to predict this post. As in serving, it must be somebody else's, and the user must have shown
 * interest before.
 */
function isTarget(userId: string, next: Engagement, earlier: readonly Engagement[]): boolean {
  return showsInterest(next) && next.post.authorId !== userId && earlier.some(showsInterest)
}

/** Gives a table row to the most frequent values of each field. */
export function chooseVocabulary(
  examples: readonly Example[],
  { minCount, tableRows, userRows }: Settings,
): Vocabulary {
  const counts = byField(() => new Map<number, number>())
  const count = ({ fields }: Token, times: number): void => {
    for (const field of FIELDS) {
      for (const { hash } of fields[field] ?? [])
        counts[field].set(hash, (counts[field].get(hash) ?? 0) + times)
    }
  }
  for (const { tokens } of examples) {
    // The viewer's token counts once for each post that follows it.
    for (const [row, token] of tokens.entries()) count(token, row === 0 ? tokens.length - 1 : 1)
  }
  return byField((field) => {
    const frequent = [...counts[field]].filter(([, times]) => times >= minCount).sort((a, b) => b[1] - a[1])
    const maxRows = field === 'user' ? userRows : tableRows
    return numberRows(frequent.slice(0, maxRows).map(([hash]) => hash))
  })
}
