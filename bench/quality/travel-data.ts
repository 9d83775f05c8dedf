import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { parse } from 'csv-parse/sync'

type Row = Readonly<Record<string, string>>

const QUESTION = '1'
const ANSWER = '2'
const FAVOURITE = '5'
/** The site's own robot. */
const COMMUNITY = '-1'

function readTable(folder: string, name: string): Row[] {
  return parse(gunzipSync(readFileSync(join(folder, `${name}.csv.gz`))), { columns: true })
}

function secondsOf(time = ''): number {
  return Math.floor(Date.parse(`${time}Z`) / 1000)
}

/** Questions are posts, with their titles as text. Answers, comments and favourites are actions on their question. */
export function travelEvents(folder: string): object[] {
  const rows = readTable(folder, 'Posts')
  const questions = rows.filter((row) => row.PostTypeId === QUESTION)
  const answers = rows.filter((row) => row.PostTypeId === ANSWER)
  const questionOf = new Map(questions.map(({ Id }) => [Id, Id]))
  for (const { Id, ParentId } of answers) questionOf.set(Id, questionOf.get(ParentId))

  const act = (action: string, user_id = '', target = '', time = ''): { at: number }[] => {
    const post_id = questionOf.get(target)
    if (!post_id || !user_id || user_id === COMMUNITY) return []
    const event = { type: 'action', user_id, post_id, action, at: secondsOf(time) }
    return [event]
  }
  const actions = [
    ...answers.flatMap((row) => act('answer', row.OwnerUserId, row.Id, row.CreationDate)),
    ...readTable(folder, 'Comments').flatMap((row) =>
      act('comment', row.UserId, row.PostId, row.CreationDate),
    ),
    // A favourite has only a date. At the end of its day, it cannot come before what it answers to.
    ...readTable(folder, 'Votes')
      .filter((row) => row.VoteTypeId === FAVOURITE)
      .flatMap((row) =>
        act('favorite', row.UserId, row.PostId, `${row.CreationDate?.slice(0, 10)}T23:59:59`),
      ),
  ]
  const posts = questions.map((row) => ({
    type: 'post',
    id: row.Id,
    author_id: row.OwnerUserId || 'deleted',
    text: row.Title,
    created_at: secondsOf(row.CreationDate),
  }))
  return [...posts, ...actions.sort((a, b) => a.at - b.at)]
}
