// The terms of the edge score. Templates, training, learning and explanations all read this one table.

export interface TermSpec {
  /** What the term measures, as an explanation words it. */
  readonly label: string
  /** The weight before anything is trained or learned. */
  readonly initial: number
  /** Training and learning keep the weight within these bounds, whatever the data says. */
  readonly min: number
  readonly max: number
  /** How firmly the weight starts: the inverse of its variance before any example. */
  readonly precision: number
}

/** A term that is the logarithm of a count or of an age, or a flag. */
function logarithm(label: string, initial: number, min = -5): TermSpec {
  return { label, initial, min, max: 5, precision: 2 }
}

/** A cosine varies far less between posts than a logarithm does, so its weight is larger and less certain. */
function cosine(label: string, initial: number, min = 0): TermSpec {
  return { label, initial, min, max: 50, precision: 0.05 }
}

/** The lower bounds say that no post gains by growing older, or loses by suiting the viewer. */
export const TERM_SPECS = {
  similarity: cosine('How much it resembles the posts that the viewer acted on', 6),
  interests: cosine('How well it matches an interest that the viewer chose', 6, 3),
  co_action: cosine('How far its audience acted on the same posts as the viewer', 3),
  affinity: logarithm("How many of its author's posts the viewer acted on", 0, 0),
  freshness: logarithm('Its age, on a scale of days', 1, 0.05),
  novelty: logarithm('Its age, on a scale of minutes and hours', 0, 0),
  missed: logarithm("Whether it was written since the viewer's last action", 0),
  liveliness: logarithm('The time since it was written or a new person acted on it', 0, 0),
  engagement: logarithm('How many people acted on it in the last hours', 0.4),
  burst: logarithm('How many people acted on it in the last minutes', 0),
  popularity: logarithm('How many people acted on it in all', 0),
  untouched: logarithm('Whether nobody has acted on it yet', 0),
  early_reader_freshness: logarithm('Its age, for a viewer who tends to come to posts early', 0, 0),
  early_reader_unpopularity: logarithm('How few people acted on it, for a viewer who tends to come early', 0),
} satisfies Record<string, TermSpec>

export type EdgeTerm = keyof typeof TERM_SPECS

/** A number for each term: its weight, or its value for one post. */
export type EdgeWeights = Readonly<Record<EdgeTerm, number>>

export const EDGE_TERMS = Object.keys(TERM_SPECS) as EdgeTerm[]

export const DEFAULT_EDGE_WEIGHTS = Object.fromEntries(
  EDGE_TERMS.map((term) => [term, TERM_SPECS[term].initial]),
) as EdgeWeights

/** Other names that templates and model folders may use for a term. */
export const TERM_ALIASES = { hurry: 'early_reader_freshness', pioneer: 'early_reader_unpopularity' } as const

export type PartialWeights = Readonly<
  Partial<Record<EdgeTerm | keyof typeof TERM_ALIASES, number | undefined>>
>

/** The given weights under their terms' own names. A term's own name wins over its alias. */
export function resolveWeights(given: PartialWeights = {}): Partial<EdgeWeights> {
  const aliased = Object.entries(TERM_ALIASES).map(([alias, term]) => [
    term,
    given[alias as keyof PartialWeights],
  ])
  const named = EDGE_TERMS.map((term) => [term, given[term]])
  return Object.fromEntries([...aliased, ...named].filter(([, weight]) => weight !== undefined))
}

/** Where learning starts: from the weights that training fitted for the model, or else from the defaults. */
export function startingWeights({ edge }: { readonly edge?: PartialWeights | undefined }): EdgeWeights {
  return { ...DEFAULT_EDGE_WEIGHTS, ...resolveWeights(edge) }
}
