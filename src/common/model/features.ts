import { isNegativeAction } from '../events/actions.ts'
import { murmur3 } from '../hash.ts'
import { seededRandom } from '../random.ts'
import type { HistoryEntry, PostContent } from './types.ts'
import type { Field, Vocabulary } from './vocabulary.ts'
import { weighWords } from './words.ts'

/** A hashed word, id or name. */
export interface Term {
  readonly hash: number
  readonly weight: number
}

/** One row of a tower's input: a post, a post that the viewer acted on, or the viewer. */
export interface Token {
  /** What to look up in the learned tables. */
  readonly fields: Readonly<Partial<Record<Field, readonly Term[]>>>
  /** What to sum fixed codes of. Equal terms match this way even if training never saw them. */
  readonly code: readonly Term[]
  /** The app's own embedding of the post, which is added to the code with this weight. */
  readonly embedding?: { readonly reduced: string; readonly weight: number } | undefined
}

/** What a model needs to turn tokens into tensors. */
export interface Encoding {
  readonly dimensions: number
  readonly vocabulary: Vocabulary
  readonly knownAuthorsOnly?: boolean
}

/** Everything that a viewer did to one post. */
export interface Engagement {
  readonly post: PostContent
  readonly actions: Set<string>
  readonly surface: string | undefined
  /** When the first of the actions happened. */
  readonly at: number
  readonly postedAt?: number | undefined
  readonly audience?: readonly number[] | undefined
}

/** In a post's code, its author counts for this much of a word. */
const AUTHOR_WEIGHT = 0.4
/** With these weights, an app's embedding makes up 64% of a post's code, and its words and author the rest. */
const EMBEDDING_WEIGHT = 0.8
const WORDS_BESIDE_EMBEDDING = 0.6
/** Keeps the author `rust` apart from the word. */
const AUTHOR_SEED = 1

/** A word's weight in the first, second and later posts of a history: what recurs is the subject. */
const RECURRENCE_WEIGHTS = [0.25, 1, 1.5]

/** The learned part fades in as the known share of a post's words goes from the first to the second. */
const STRANGE_SHARE = 0.6
const FAMILIAR_SHARE = 0.95

function term(text: string, weight = 1): Term {
  return { hash: murmur3(text), weight }
}

export function postToken({ id, authorId, text, reducedEmbedding }: PostContent): Token {
  const words = Array.from(weighWords(text), ([word, weight]) => term(word, weight))
  // A viewer's interest is embedded as a post without an author.
  const author = authorId === '' ? [] : [{ hash: murmur3(authorId, AUTHOR_SEED), weight: AUTHOR_WEIGHT }]
  // Many apps have a post `p1`. With its author, it is not mistaken for the one that training saw.
  const post = term(`${authorId}\0${id}`)
  const fields = { word: unitLength(words), author: [term(authorId)], post: [post] }
  const code = unitLength([...words, ...author])
  if (reducedEmbedding === undefined) return { fields, code }

  // An author alone says less about a post than its words would.
  const share = words.length > 0 ? WORDS_BESIDE_EMBEDDING : AUTHOR_WEIGHT
  return {
    fields,
    code: code.map(({ hash, weight }) => ({ hash, weight: weight * share })),
    embedding: { reduced: reducedEmbedding, weight: EMBEDDING_WEIGHT },
  }
}

export function viewerToken(viewerId: string): Token {
  return { fields: { user: [term(viewerId)] }, code: [] }
}

/** Merges the actions on each post, in the order in which the posts were first acted on. */
export function groupByPost(history: readonly HistoryEntry[]): Engagement[] {
  const engagements = new Map<string, Engagement>()
  for (const { action, surface, ...entry } of history) {
    const engagement = engagements.get(entry.post.id) ?? { ...entry, surface, actions: new Set<string>() }
    engagement.actions.add(action)
    engagements.set(entry.post.id, engagement)
  }
  return [...engagements.values()]
}

/** A report outweighs the click that came before it. */
export function showsInterest({ actions }: Engagement): boolean {
  return ![...actions].some(isNegativeAction)
}

/** A token for each engagement. None depends on a later one, so training can learn from every prefix. */
export function historyTokens(
  engagements: readonly Engagement[],
  tokenOf: (post: PostContent) => Token = postToken,
): Token[] {
  const liked = new Map<number, number>()
  const disliked = new Map<number, number>()
  return engagements.map((engagement) => {
    const { fields, code, embedding } = tokenOf(engagement.post)
    const sign = showsInterest(engagement) ? 1 : -1
    const counts = sign > 0 ? liked : disliked
    return {
      fields: { ...fields, ...contextFields(engagement) },
      code: code.map(({ hash, weight }) => ({ hash, weight: sign * weight * recur(counts, hash) })),
      embedding: embedding && { ...embedding, weight: sign * embedding.weight },
    }
  })
}

function contextFields(engagement: Engagement): Token['fields'] {
  // No action has a blank name. This one stands for all, so an unknown action still shows its sign.
  const sign = term('', showsInterest(engagement) ? 1 : -1)
  return {
    action: [sign, ...[...engagement.actions].sort().map((action) => term(action))],
    surface: engagement.surface === undefined ? [] : [term(engagement.surface)],
  }
}

/** Counts one more appearance of a term, and gives its weight. */
function recur(counts: Map<number, number>, hash: number): number {
  const earlier = counts.get(hash) ?? 0
  counts.set(hash, earlier + 1)
  return RECURRENCE_WEIGHTS[Math.min(earlier, RECURRENCE_WEIGHTS.length - 1)] ?? 0
}

/**
 * How far the learned tables can be trusted about a post, from 0 to 1. In another community's posts, a
 * few words or an id will be known by coincidence, and what was learned about them would be noise.
 */
export function familiarity({ fields }: Token, { vocabulary, knownAuthorsOnly }: Encoding): number {
  const known = (field: Field): Term[] =>
    fields[field]?.filter(({ hash }) => vocabulary[field].has(hash)) ?? []
  if (knownAuthorsOnly && known('author').length === 0) return 0
  if (!fields.word?.length) return known('post').length + known('author').length > 0 ? 1 : 0
  const share = squaredLength(known('word'))
  return Math.min(1, Math.max(0, (share - STRANGE_SHARE) / (FAMILIAR_SHARE - STRANGE_SHARE)))
}

/** Adds each term's code to `sum`: a unit vector of random signs, drawn from the term's hash. */
export function addCodes(terms: readonly Term[], sum: Float32Array): void {
  for (const { hash, weight } of terms) {
    const random = seededRandom(hash)
    const size = weight / Math.sqrt(sum.length)
    let bits = 0
    for (let index = 0; index < sum.length; index++) {
      bits = index % 32 === 0 ? (random() * 2 ** 32) | 0 : bits >>> 1
      sum[index] = (sum[index] ?? 0) + size * ((bits & 1) * 2 - 1)
    }
  }
}

function squaredLength(terms: readonly Term[]): number {
  return terms.reduce((total, { weight }) => total + weight * weight, 0)
}

function unitLength(terms: readonly Term[]): Term[] {
  const length = Math.sqrt(squaredLength(terms))
  return terms.map(({ hash, weight }) => ({ hash, weight: weight / length }))
}
