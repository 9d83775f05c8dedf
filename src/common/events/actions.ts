const NEGATIVE_ACTIONS: ReadonlySet<string> = new Set([
  'report',
  'not_interested',
  'dislike',
  'hide',
  'block_author',
  'mute_author',
])

/** Whether an action says "less of this". Every other name, an app's own too, counts as interest. */
export function isNegativeAction(name: string): boolean {
  return NEGATIVE_ACTIONS.has(name)
}
