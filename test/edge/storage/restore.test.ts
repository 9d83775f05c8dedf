// Whatever is exported imports, and one user's rows never stop an import.
import { readFileSync, writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { call, exported, ids, newWorld, send, storedPost } from '../../workerd/harness/api.ts'
import { sortedLines } from '../../workerd/harness/backups.ts'
import { freshet, scratchFile } from '../../workerd/harness/command.ts'
import {
  act,
  ago,
  block,
  deletePost,
  follow,
  HOUR,
  idsOf,
  like,
  muteKeyword,
  post,
  posts,
  range,
  reply,
  seen,
} from '../../workerd/harness/events.ts'
import { countsOnPhone, sendFromPhone } from '../../workerd/harness/phone.ts'

it.each([24_990, 25_000])('keeps all of %i seen posts, which nearly fill the filters', async (total) => {
  const [early, liked] = [posts('early', 20), posts('liked', 30)]
  await send(early, liked, post('unseen', 'ann'), seen('reader', idsOf(early)))
  await send(idsOf(liked).map((id) => like('reader', id)))
  const others = range(total - 50).map((n) => `x${n}`)
  await send(range(3).map((n) => seen('reader', others.slice(n * 10_000, (n + 1) * 10_000))))
  expect(await ids('for-you', 'reader')).toEqual(['unseen'])

  const backup = await exported()
  newWorld()
  for (const _ of range(2)) {
    await send(backup)
    expect(await ids('for-you', 'reader')).toEqual(['unseen'])
  }
})

/** What another deployment exports once simulated readers have taught it. */
async function learnedElsewhere() {
  await send(posts('p', 6))
  for (const batch of range(6)) {
    const events = range(8).map((n) => like(`fan${batch}-${n}`, `p${batch}`))
    await call('/v1/events', { body: { events }, headers: { 'x-settle': '1' } })
  }
  const learned = (await exported()).find(({ type }) => type === 'learned_weights')
  newWorld()
  return learned
}

it("carries learned weights, preferences, phones' names and tombstones through the commands", async () => {
  const learned = await learnedElsewhere()
  await send(learned)
  // The actions are old, since an import would learn from recent ones.
  const at = ago(HOUR)
  await send(posts('p', 6), post('rude', 'troll'), reply('answer', 'friend', 'rude'), deletePost('rude'))
  await sendFromPhone(
    act('reader', 'p0', 'clap', { at }),
    act('reader', 'p0', 'Visit my shop', { at }),
    block('reader', 'troll'),
    {
      type: 'preferences',
      user_id: 'reader',
      interests: ['Bees, wasps'],
      languages: ['en'],
    },
  )
  await send(post('rich', 'ann', { tags: ['Tea, green'], alt_text: 'A pot', embedding: [0.1, -2] }))
  const inOrder = async () => sortedLines(await exported())
  const file = scratchFile('backup.jsonl')
  await freshet(['export', '--out', file])
  const before = await inOrder()
  expect(before.map((line) => JSON.parse(line))).toContainEqual(learned)

  newWorld()
  await freshet(['import', '--events', file])
  expect(await inOrder()).toEqual(before)
  expect(await countsOnPhone('p0', 'p-author0')).toEqual({ clap: 1 })
  expect(await ids('for-you', 'reader')).not.toContain('answer')
})

it("goes on past one user's refused rows, writes them down and exits with 2", async () => {
  const [file, rejects] = [scratchFile('events.jsonl'), scratchFile('rejects.jsonl')]
  const keywords = range(5003).map((n) => muteKeyword('hoarder', `word${n}`))
  const events = [post('p', 'ann'), ...keywords, ...['abe', 'hoarder', 'zoe'].map((id) => follow(id, 'ann'))]
  writeFileSync(file, events.map((event) => JSON.stringify(event)).join('\n'))

  await expect(freshet(['import', '--events', file, '--rejects', rejects])).rejects.toMatchObject({
    code: 2,
    stdout: expect.stringContaining('Stored 5,004 events. Rejected 3 rows.'),
  })
  expect((await storedPost('p')).author.followers).toBe(3)
  const rows = readFileSync(rejects, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(rows.map(({ row }) => JSON.parse(row))).toEqual(keywords.slice(5000))
  expect(rows[0].reason).toBe(
    'The deployment refused it: keyword: a user may have at most 5000 muted keywords',
  )
})
