import { NO_ACTIVITY } from '../activity.ts'
import type { Term } from '../features.ts'
import type { Feeds } from '../inputs.ts'
import type { RankerSpec } from '../manifest.ts'
import type { PostContent } from '../types.ts'
import { type Candidate, coAction, summarizeViewer, type ViewerSummary } from '../viewer-summary.ts'
import { decodeRows } from '../vocabulary.ts'
import { EmbeddingProfile } from './embedding-profile.ts'
import { candidateSignals, historySignals, viewerSignals } from './signals.ts'
import { idHash, type Rows, WordProfile, wordsOf } from './text.ts'

/** The three groups of tokens in the ranker's input. */
export type Part = 'viewer' | 'history' | 'candidates'

export interface RankRequest {
  /** The viewer. The field keeps this name because users' components can pass it to `context.ranker`. */
  readonly reader: ViewerSummary
  readonly surface: string | undefined
  readonly candidates: readonly Candidate[]
}

/** How many tokens a part has, and how many signals (numeric features) and embedding lookups each token has. */
export interface PartSizes {
  readonly tokens: number
  readonly signals: number
  readonly slots: number
}

interface Token {
  readonly signals: readonly number[]
  readonly terms: readonly Term[]
}

/** How many embedding lookups a post gets: its author, then its first words that are in the vocabulary. */
const POST_SLOTS = 10
const AUTHOR_WEIGHT = 0.5

const BLANK_VIEWER = summarizeViewer('', 0, [])
const BLANK_POST: PostContent = { id: '', authorId: '', text: '' }

/** Turns a request into the ranker's tensors, for training, evaluation and serving alike. */
export class RankerEncoder {
  readonly sizes: Readonly<Record<Part, PartSizes>>
  readonly #spec: Omit<RankerSpec, 'version' | 'trainedOn'>
  readonly #rows: Rows

  constructor(spec: Omit<RankerSpec, 'version' | 'trainedOn'>) {
    this.#spec = spec
    this.#rows = decodeRows(spec.vocabulary)
    this.sizes = this.#measureSizes()
  }

  /**
   * Returns three tensors for each part: `signals` [1, tokens, signals], and `rows` and `weights` [1, tokens,
   * slots].
   */
  encode({ reader: viewer, surface, candidates }: RankRequest): Feeds {
    const { heads, history } = this.#spec
    const encodeCandidate = this.#candidateEncoder(viewer)
    const historyTokens = viewer.engagements.slice(-history).map((engagement) => ({
      signals: historySignals(viewer, engagement, heads),
      terms: this.#terms(engagement.post),
    }))
    const candidateTokens = candidates.map(encodeCandidate)
    // Pad at the front, so that the newest action is always next to the candidates, however short the history
    // is.
    const padding = history - historyTokens.length
    return {
      ...this.#tensors('viewer', [this.#viewer(viewer, surface)], 0),
      ...this.#tensors('history', historyTokens, padding),
      ...this.#tensors('candidates', candidateTokens, 0),
      history_padding: { data: new Float32Array(history).fill(1, 0, padding), shape: [1, history] },
    }
  }

  #viewer(viewer: ViewerSummary, surface = ''): Token {
    const hashes = [idHash('user', viewer.id), idHash('surface', surface)]
    return {
      signals: viewerSignals(viewer, this.#spec.heads),
      terms: hashes.map((hash) => ({ hash, weight: 1 })),
    }
  }

  #candidateEncoder(viewer: ViewerSummary): (candidate: Candidate) => Token {
    const words = new WordProfile(viewer, this.#rows)
    const embeddings = this.#spec.signals === 2 ? new EmbeddingProfile(viewer) : undefined
    return (candidate) => {
      const { post, activity } = candidate
      const signals = [...candidateSignals(viewer, candidate, this.#spec.heads), ...words.match(post)]
      if (embeddings) signals.push(4 * coAction(viewer, activity), ...embeddings.match(post))
      return { signals, terms: this.#terms(post) }
    }
  }

  #terms(post: PostContent): Term[] {
    const hash = idHash('author', post.authorId)
    if (this.#spec.knownAuthorsOnly && !this.#rows.has(hash)) return []
    return [{ hash, weight: AUTHOR_WEIGHT }, ...wordsOf(post)]
  }

  /** Writes a part's tokens into its tensors, from the position `first` on. The other positions stay zero. */
  #tensors(part: Part, tokens: readonly Token[], first: number): Feeds {
    const size = this.sizes[part]
    const signals = new Float32Array(size.tokens * size.signals)
    const rows = new Int32Array(size.tokens * size.slots)
    const weights = new Float32Array(rows.length)
    for (const [index, token] of tokens.entries()) {
      signals.set(token.signals, (first + index) * size.signals)
      let cell = (first + index) * size.slots
      const end = cell + size.slots
      for (const { hash, weight } of token.terms) {
        const row = this.#rows.get(hash)
        if (row === undefined || cell === end) continue
        rows[cell] = row
        weights[cell++] = weight
      }
    }
    return {
      [`${part}_signals`]: { data: signals, shape: [1, size.tokens, size.signals] },
      [`${part}_rows`]: { data: rows, shape: [1, size.tokens, size.slots] },
      [`${part}_weights`]: { data: weights, shape: [1, size.tokens, size.slots] },
    }
  }

  /** Finds the sizes by encoding blank tokens, so that adding a signal needs no change here. */
  #measureSizes(): Record<Part, PartSizes> {
    const { heads, history, slots } = this.#spec
    const acted = { post: BLANK_POST, actions: new Set<string>(), surface: undefined, at: 0 }
    const flags = { isReply: false, hasVideo: false, followed: false }
    const blank = { post: BLANK_POST, time: 0, activity: NO_ACTIVITY, ...flags }
    const { signals, terms } = this.#viewer(BLANK_VIEWER)
    const candidateToken = this.#candidateEncoder(BLANK_VIEWER)(blank)
    return {
      viewer: { tokens: 1, signals: signals.length, slots: terms.length },
      history: {
        tokens: history,
        signals: historySignals(BLANK_VIEWER, acted, heads).length,
        slots: POST_SLOTS,
      },
      candidates: { tokens: slots, signals: candidateToken.signals.length, slots: POST_SLOTS },
    }
  }
}
