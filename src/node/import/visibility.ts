import { quoted, shellWord } from './rows.ts'
import { guessTime, isZeroDate } from './values/dates.ts'
import { parseFlag } from './values/read-value.ts'

/** Who may see a row, from the widest audience to the narrowest. */
export const VISIBILITIES = [
  'public',
  'interstitial',
  'unlisted',
  'subscribers',
  'private',
  'deleted',
] as const
export type Visibility = (typeof VISIBILITIES)[number]

/** A cell that says whether its row is deleted or private. */
export interface StateCell {
  /** One of the fields of the type `state`. */
  readonly field: string
  readonly column: string
  readonly text: string
}

const USUAL_VALUES: Record<Visibility, string> = {
  public: 'public everyone everybody anyone all visible open published publish listed allow true t yes',
  interstitial: 'interstitial',
  unlisted: 'unlisted no_recommend',
  subscribers: 'subscribers subscribers_only paid',
  private:
    'private direct followers followers_only friends friends_only close_friends mutuals limited protected ' +
    'only_me hidden draft auto_draft unpublished scheduled future pending requested rejected spam drop',
  deleted: 'deleted removed trash trashed',
}
const MEANINGS = new Map(
  VISIBILITIES.flatMap((visibility) =>
    USUAL_VALUES[visibility].split(' ').map((value) => [value, visibility]),
  ),
)
/** These hide a blog's post, but not a listing or an event. */
const UNCLEAR_STATUS = /^(pending|requested|rejected|scheduled|future|limited|protected)$/
const AWAITS_APPROVAL = /^(pending|requested|request|waiting|(pending|awaiting)_approval)$/
const IS_APPROVED = /^(accepted|approved|active|confirmed|following|followed|mutual)$/
const DAY = 86_400_000

/**
 * Gives the narrowest visibility that any of the cells states. It throws when a value is unclear, which
 * stops the import, because a wrong guess would publish a private post.
 */
export function visibilityOf(
  cells: readonly StateCell[],
  given: ReadonlyMap<string, Visibility>,
): Visibility {
  const stated = cells.map((cell) => statedBy(cell, given))
  return VISIBILITIES.findLast((visibility) => stated.includes(visibility)) ?? 'public'
}

/** An account is either public or private, so one that is for subscribers alone counts as private. */
export function isPrivateAccount(visibility: Visibility): boolean {
  return visibility === 'private' || visibility === 'subscribers'
}

/** Whether a cell of a follow says that it waits for approval. `--visibility` can give the value another meaning. */
export function marksRequest(cell: StateCell, given: ReadonlyMap<string, Visibility>): boolean {
  if (cell.field === 'approved') return !isSet(cell)
  const value = cell.text.toLowerCase()
  return cell.field === 'follow_status' && !given.has(value) && AWAITS_APPROVAL.test(withUnderscores(value))
}

/** Whether a follow's status, such as a number, leaves it open if the follow was approved. */
export function isUnknownStatus(cell: StateCell, given: ReadonlyMap<string, Visibility>): boolean {
  const value = cell.text.toLowerCase()
  if (cell.field !== 'follow_status' || given.has(value)) return false
  return !IS_APPROVED.test(value) && !MEANINGS.has(withUnderscores(value))
}

export function unknownStatusError({ column, text }: StateCell): Error {
  return new Error(
    `the column ${quoted(column)} has the value ${quoted(text)} in a follow of a private account, ` +
      `and it is unclear if that was approved. Pass --visibility ${shellWord(`${text}=public`)} if so, ` +
      'or =private to leave such follows out',
  )
}

function withUnderscores(value: string): string {
  return value.replace(/[ -]/g, '_')
}

function statedBy(cell: StateCell, given: ReadonlyMap<string, Visibility>): Visibility {
  const { field, column, text } = cell
  if (field === 'deleted') return isSet(cell) ? 'deleted' : 'public'
  if (field === 'private') return isSet(cell) ? 'private' : 'public'
  if (field === 'public' || field === 'approved') return isSet(cell) ? 'public' : 'private'
  const value = text.toLowerCase()
  const meaning = given.get(value) ?? usualMeaning(field, withUnderscores(value))
  if (meaning) return meaning
  throw new Error(
    `the column ${quoted(column)} has the value ${quoted(text)}, and it is unclear who may see such a row. ` +
      `Pass --visibility ${shellWord(`${text}=public`)}, or =unlisted, =subscribers, =private or =deleted. ` +
      `--ignore ${shellWord(column)} makes every row public`,
  )
}

/** Gives undefined for a value that the user must explain. */
function usualMeaning(field: string, value: string): Visibility | undefined {
  const meaning = MEANINGS.get(value)
  if (field === 'visibility') return /^(false|f|no)$/.test(value) ? 'private' : meaning
  if (field === 'status' && UNCLEAR_STATUS.test(value)) return undefined
  // A status is often about something else, so a value that is not known to hide a row hides nothing.
  return meaning === undefined || meaning === 'subscribers' ? 'public' : meaning
}

/** Reads a column that is either a flag, such as `is_deleted`, or a time, such as `deleted_at`. */
function isSet({ column, text }: StateCell): boolean {
  const flag = parseFlag(text)
  if (flag !== undefined) return flag
  if (isZeroDate(text) || text === 'infinity') return false
  // Where a column cannot be null, the start of 1970 or a date in the future stands for "never".
  const time = guessTime(text)
  if (time !== undefined) return time > DAY && time < Date.now() + DAY
  if (/^\d/.test(text)) return true
  throw new Error(
    `the column ${quoted(column)} has the value ${quoted(text)}, which is not true, false or a time. ` +
      `Change it, or pass --ignore ${shellWord(column)}`,
  )
}
