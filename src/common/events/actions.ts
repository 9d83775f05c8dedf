// What the name of an action means. Apps choose their own names, and `feeds.yml` may declare them.

/** What `feeds.yml` says of one action. Where a key is absent, the name itself decides. */
export interface ActionDeclaration {
  readonly negative?: boolean | undefined
  /** Whether anybody but the backend sees it in `counts`. */
  readonly counts?: boolean | undefined
}

/** Names that say "less of this", in lower case and without separators. */
const NEGATIVE_NAME =
  /^(report(spam|abuse|post|author|user)?|flag|spam|notinterested|seeless|showless|dislike|downvote|thumbs?down|hide|(block|mute)(author|user)?|👎.*)$/u

/** The actions that Freshet's own scorers and docs name. */
const STANDARD_NAMES: ReadonlySet<string> = new Set(
  `like reply repost quote bookmark click dwell dwell_time share share_dm share_link photo_expand profile_click
  quoted_click video_view follow_author report not_interested dislike hide block_author mute_author`.split(
    /\s+/,
  ),
)

const IDENTIFIER = /^[A-Za-z][\w:-]{0,31}$/
const EMOJI = /^(\p{RGI_Emoji}|\p{Extended_Pictographic})$/v

/** One bundle is one deployment, so the Worker and its objects all hold the same declarations. */
let declared: ReadonlyMap<string, ActionDeclaration> | undefined

/** Sets the `actions` of `feeds.yml` for this process. Call it once, before any event is handled. */
export function declareActions(actions: Readonly<Record<string, ActionDeclaration>> | undefined): void {
  declared = actions && new Map(Object.entries(actions))
}

/** Whether an action says "less of this". Every other name, an app's own too, counts as interest. */
export function isNegativeAction(name: string): boolean {
  const { negative } = declared?.get(name) ?? {}
  if (negative !== undefined) return negative
  return NEGATIVE_NAME.test(name.toLowerCase().replace(/[\s_.:-]/g, ''))
}

/** Whether phones and signed-out readers see how often an action was taken. */
export function isPublicAction(name: string): boolean {
  return declared?.get(name)?.counts ?? !isNegativeAction(name)
}

/** The names that phones may send. Undefined where `feeds.yml` lists none, so that any name will do. */
export function declaredActionNames(): string[] | undefined {
  return declared && [...declared.keys()]
}

/** Whether a name is a standard or a declared one, and so not something that a phone could have made up. */
export function isListedAction(name: string): boolean {
  return STANDARD_NAMES.has(name) || Boolean(declared?.has(name))
}

/** Whether a name is an identifier or one emoji. Others never see a phone's name of any other shape. */
export function isPlainName(name: string): boolean {
  return IDENTIFIER.test(name) || EMOJI.test(name)
}

/** When one person first showed interest in a post, given their standing actions on it. */
export function firstInterestAt(actions: readonly { action: string; time: number }[]): number | undefined {
  const times = actions.filter(({ action }) => !isNegativeAction(action)).map(({ time }) => time)
  return times.length > 0 ? times.reduce((earliest, time) => Math.min(earliest, time)) : undefined
}
