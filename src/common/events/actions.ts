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

/** When one person first showed interest in a post, given their standing actions on it. */
export function firstInterestAt(actions: readonly { action: string; time: number }[]): number | undefined {
  const times = actions.filter(({ action }) => !isNegativeAction(action)).map(({ time }) => time)
  return times.length > 0 ? times.reduce((earliest, time) => Math.min(earliest, time)) : undefined
}
