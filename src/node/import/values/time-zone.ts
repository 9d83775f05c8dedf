const DAY = 86_400_000
const OFFSET = /^(?:UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?(?::(\d\d))?)?$/i

/** Turns a wall-clock time, given as if it were UTC, into the moment that it means. */
export type Zone = (wallClock: number) => number

export const UTC: Zone = (wallClock) => wallClock

/** Gives the milliseconds east of UTC for `Z`, `UTC`, `+02:00`, `GMT-0500` and the like. */
export function fixedOffset(text: string): number | undefined {
  if (text.toUpperCase() === 'Z') return 0
  const match = OFFSET.exec(text)
  if (!match) return undefined
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds))
}

export function timeZone(name = 'UTC'): Zone {
  const fixed = fixedOffset(name)
  if (fixed !== undefined) return (wallClock) => wallClock - fixed
  const offsetAt = offsetFinder(name)
  return (wallClock) => {
    const before = offsetAt(wallClock - DAY)
    if (offsetAt(wallClock - before) === before) return wallClock - before
    // The clocks changed that day. As in `Date`, a skipped time takes the earlier offset.
    const after = offsetAt(wallClock + DAY)
    return wallClock - (offsetAt(wallClock - after) === after ? after : before)
  }
}

function offsetFinder(name: string): (time: number) => number {
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' })
    return (time) => fixedOffset(format.format(time).split(' ').at(-1) ?? '') ?? 0
  } catch {
    throw new Error(`--timezone: "${name}" is not a time zone. Try a name like Europe/Berlin, or +02:00`)
  }
}
