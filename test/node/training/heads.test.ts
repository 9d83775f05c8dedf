import { expect, it } from 'vitest'
import { readLog } from '../../../src/node/training/dataset.ts'
import { chooseSpec } from '../../../src/node/training/ranker/spec.ts'
import { settingsSchema } from '../../../src/node/training/settings.ts'

/** An action by each of some users. `unlisted` marks a name that a phone chose. */
function sentBy(users, action, unlisted) {
  return users.map((user_id) => ({ type: 'action', user_id, post_id: 'p', action, unlisted, at: 1 }))
}

async function headsOf(...actions) {
  const log = await readLog([{ type: 'post', id: 'p', author_id: 'ann', created_at: 0 }, ...actions.flat()])
  return chooseSpec(log, 2, settingsSchema.parse({}), false).heads
}

it("gives a phone's name a head only if it is an identifier or an emoji, and several users sent it", async () => {
  const heads = await headsOf(
    sentBy(['a', 'b'], 'clap', true),
    sentBy(['a', 'b'], 'visit my shop', true),
    sentBy(['a', 'a', 'a'], 'lonely', true),
    sentBy(['a'], 'added to list'),
  )
  expect(heads).toEqual(['added to list', 'clap'])
})

it("keeps the heads of standard names and the backend's, however many names phones make up", async () => {
  const madeUp = Array.from({ length: 64 }, (_, n) => sentBy(['a', 'b', 'c'], `junk${n}`, true))
  const heads = await headsOf(...madeUp, sentBy(['d'], 'like'), sentBy(['d'], 'purchase'))
  expect(heads).toHaveLength(32)
  expect(heads).toEqual(expect.arrayContaining(['like', 'purchase']))
})
