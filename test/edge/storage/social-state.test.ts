// Private accounts, requests, tags and controls in a backup, and after the deletion of their user.
import { beforeEach, expect, it } from 'vitest'
import { exported, ids, newWorld, scrollIds, send } from '../../workerd/harness/api.ts'
import { importEvents, sortedLines } from '../../workerd/harness/backups.ts'
import {
  ago,
  approve,
  follow,
  HOUR,
  mute,
  muteKeyword,
  post,
  removeFollower,
  reply,
  repost,
  user,
} from '../../workerd/harness/events.ts'
import { shardObjects, viewerObject } from '../../workerd/harness/objects.ts'
import { sendFromPhone } from '../../workerd/harness/phone.ts'

beforeEach(async () => {
  await send(user('ann', { private: true }), post('p', 'ann', { tags: ['Cats'] }), post('o', 'other'))
  await send(repost('r', 'ann', 'o'), reply('c', 'waiting', 'p', { text: '#dogs' }))
  for (const id of ['approved', 'waiting', 'removed'])
    await sendFromPhone(follow(id, 'ann', { reposts: false }))
  await sendFromPhone(approve('ann', 'approved'), approve('ann', 'removed'))
  await sendFromPhone(removeFollower('ann', 'removed'))
  await sendFromPhone(mute('waiting', 'other', { expires_at: ago(-HOUR) }))
  await sendFromPhone({ ...muteKeyword('waiting', 'dogs'), expires_at: ago(-HOUR) })
  await sendFromPhone(mute('approved', 'ann', { expires_at: ago(HOUR) }))
})

it('goes through an export and an import', async () => {
  const backup = await exported()
  newWorld({ FRESHET_SHARDS: 3 })
  await importEvents(backup)
  expect(sortedLines(await exported())).toEqual(sortedLines(backup))

  expect(await ids('following', 'approved')).toEqual(['p'])
  expect(await scrollIds('thread', 'approved', { post_id: 'p' })).toEqual(['p', 'c'])
  expect(await scrollIds('tag', 'approved', { tag: ['cats', 'dogs'] })).toEqual(['c', 'p'])
  expect(await scrollIds('list', 'removed', { author_id: ['ann', 'other'] })).toEqual(['o'])
  expect(await scrollIds('list', 'waiting', { author_id: ['ann', 'other'] })).toEqual([])
  expect(await ids('follow-requests', 'ann')).toEqual(['waiting'])
  await sendFromPhone(approve('ann', 'waiting'))
  expect(await scrollIds('followers', 'ann', { user_id: 'ann' })).toEqual(['waiting', 'approved'])
})

it('is erased with its user', async () => {
  const stored = async () => {
    const dumps = await Promise.all([...shardObjects(), viewerObject('waiting')].map(({ dump }) => dump()))
    const tables = /^INSERT INTO (follows|post_index|change_feed|relations|relation_details|users) /
    return dumps.flat().filter((statement) => tables.test(statement))
  }
  const traces = /dogs|'>p'|'#cats'|isPrivate|(follows|change_feed) .*waiting|INTO relation/
  expect((await stored()).filter((statement) => traces.test(statement)).length).toBeGreaterThan(10)
  await send(['waiting', 'ann'].map((id) => ({ type: 'user.delete', id })))
  expect((await stored()).filter((statement) => traces.test(statement))).toEqual([])
})
