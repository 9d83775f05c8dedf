// One account sends whatever its phone's token lets it, beside a small simulated community.
import { expect, it } from 'vitest'
import { PHONE_LIMITS } from '../../../src/common/events/limits.ts'
import { seededRandom } from '../../../src/common/random.ts'
import { call, exported, newWorld, page, send, token } from '../../workerd/harness/api.ts'
import { importEvents, sortedLines } from '../../workerd/harness/backups.ts'
import {
  act,
  block,
  DAY,
  follow,
  HOUR,
  idsOf,
  like,
  MINUTE,
  post,
  range,
  relation,
  repost,
  seen,
} from '../../workerd/harness/events.ts'
import { shardObjects, viewerObject } from '../../workerd/harness/objects.ts'
import { makeOne, pickFrom, seeds } from '../../workerd/harness/random-history.ts'

const HOSTILE = 'hostile'
const SHARDS = 3
const AUTHORS = range(6).map((n) => `author${n}`)
const POSTS = AUTHORS.map((_, n) => `p${n}`)
/** This author blocks the hostile account. */
const BLOCKER = AUTHORS[0]
const READER = 'reader'
const NAMES = [
  'like',
  'bookmark',
  'reply',
  'share',
  'report',
  'downvote',
  'visit my shop',
  'shop.example',
  '__proto__',
  '🔥',
]

/** Each post and author has two more fans than the one before, so one person cannot change their order. */
function community() {
  const at = Date.now() - MINUTE
  const fansOf = (n) => range(2 + 2 * n).map((fan) => `fan${fan}`)
  return [
    AUTHORS.flatMap((author, n) => [
      post(POSTS[n], author, { text: `#topic${n >> 1}`, created_at: at - HOUR }),
      repost(`r${n}`, 'sharer', POSTS[n], { created_at: at - HOUR }),
      ...fansOf(n).flatMap((fan) => [like(fan, POSTS[n], { at }), follow(fan, author)]),
    ]),
    post('own', HOSTILE, { text: '#advert' }),
    block(BLOCKER, HOSTILE),
  ].flat()
}

/** Makes batches. Most are of one kind of event, so that a refusal of one kind does not stop the others. */
function hostileBatches(random) {
  const pick = (list) => pickFrom(list, random)
  const madeUp = () => `made up ${Math.floor(random() * 5000)}`
  const clock = () => ({
    at: pick([undefined, Date.now(), Date.now() + 30 * DAY, Date.now() - 30 * DAY, 1000]),
  })
  const action = (postId, name) => act(HOSTILE, postId, name, { undo: random() < 0.3, ...clock() })
  const realPost = () => pick([...POSTS, 'r1', 'r2', 'own'])
  const relate = (types, target) => relation(pick(types))(HOSTILE, target, clock())
  const kinds = [
    [12, () => action(realPost(), pick(NAMES))],
    [3, () => action(realPost(), `name${Math.floor(random() * 500)}`)],
    [60, () => action(madeUp(), 'like')],
    [20, () => relate(['follow', 'follow', 'unfollow', 'block', 'unblock'], pick([...AUTHORS, HOSTILE]))],
    [120, () => relate(['follow', 'unfollow', 'unmute', 'unblock'], madeUp())],
    [60, () => relate(['block', 'block', 'unblock'], madeUp())],
    [20, () => ({ type: pick(['mute_keyword', 'unmute_keyword']), user_id: HOSTILE, keyword: madeUp() })],
    [5, () => seen(HOSTILE, range(50).map(madeUp))],
  ]
  const ofKind = ([most, make]) => range(1 + Math.floor(random() * most)).map(make)
  const mixed = () =>
    range(8).map(() =>
      makeOne(
        kinds.map(([, make]) => [1, make]),
        random,
      ),
    )
  return range(12).flatMap(() => [...kinds.map(ofKind), mixed()])
}

async function whatOthersSee() {
  const { items } = await page('trending', undefined, { limit: 100 })
  const suggested = async (viewer) => idsOf((await page('who-to-follow', viewer, { limit: 100 })).items)
  // The bundled feed of topics is cached for a minute.
  const topics = await call('/v1/preview', { body: { template: '_type: TrendingTopicsStream' } })
  return {
    items,
    suggested: await suggested(undefined),
    suggestedToFollower: await suggested(READER),
    topics: idsOf(topics.json.items),
  }
}

/** Every row that events can store, in the account's own object and in the shards. */
async function storedRows() {
  const dumps = await Promise.all(
    [viewerObject(HOSTILE), ...shardObjects(SHARDS)].map((object) => object.dump()),
  )
  return dumps.flat().filter((line) => /^INSERT INTO (?!meta|packs|posts|scroll_state|memory)/.test(line))
}

async function countRows(objects, from) {
  const answers = await Promise.all(objects.map((object) => object.sql(`SELECT count(*) AS n FROM ${from}`)))
  return answers.flat().reduce((sum, { n }) => sum + n, 0)
}

function expectRefusal({ status, json, text }, batch) {
  expect([status, json.error.code], text).toEqual([400, 'invalid_events'])
  for (const { index, field, message } of json.error.issues) {
    expect(batch[index]).toHaveProperty(field)
    expect(message).toMatch(/at most \d+/)
  }
}

function expectNoMoreThanOnePerson(before, after) {
  expect(idsOf(after.items)).toEqual(idsOf(before.items))
  expect(after.suggested).toEqual(before.suggested)
  expect(after.suggestedToFollower.toSorted()).toEqual(before.suggestedToFollower.toSorted())
  expect(after.topics).toEqual(before.topics)
  for (const [index, { id, counts, author }] of after.items.entries()) {
    const earlier = before.items[index]
    const allowed = author.id === BLOCKER ? [0] : [0, 1]
    expect(allowed, id).toContain(author.followers - earlier.author.followers)
    for (const name of Object.keys({ ...earlier.counts, ...counts })) {
      expect(name).toMatch(/^(like|bookmark|reply|share|name\d+|🔥)$/u)
      expect(allowed, `${name} of ${id}`).toContain((counts[name] ?? 0) - (earlier.counts[name] ?? 0))
    }
    const ownNames = Object.keys(counts).filter((name) => /^name|🔥/u.test(name))
    expect(ownNames.length).toBeLessThanOrEqual(PHONE_LIMITS.unlistedNamesPerPost)
  }
}

/** Relations are bounded only by limits that are too large to reach here, and `limits.test.ts` has those. */
async function expectBoundedStorage(objectsBefore) {
  const shards = shardObjects(SHARDS)
  const { waitingActions, unlistedRowsPerPost, unknownBlocks } = PHONE_LIMITS
  for (const objects of [[viewerObject(HOSTILE)], shards]) {
    expect(await countRows(objects, "actions WHERE post_id GLOB 'made up *'")).toBeLessThanOrEqual(
      waitingActions,
    )
    for (const id of [...POSTS, 'own']) {
      expect(await countRows(objects, `actions WHERE post_id = '${id}' AND unlisted`)).toBeLessThanOrEqual(
        unlistedRowsPerPost,
      )
    }
  }
  expect(await countRows(shards, "posts WHERE id GLOB 'made up *'")).toBeLessThanOrEqual(waitingActions)
  expect(await countRows(shards, "blocks WHERE target_id GLOB 'made up *'")).toBeLessThanOrEqual(
    unknownBlocks * SHARDS,
  )
  expect(await countRows(shards, "viewers WHERE id GLOB 'made up *'")).toBeLessThanOrEqual(unknownBlocks)
  expect(await countRows(shards, "viewers WHERE id NOT GLOB 'made up *'")).toBeLessThanOrEqual(
    objectsBefore + AUTHORS.length,
  )
}

it.each(seeds(2))('moves the feeds no more than one person, and stores little (seed %i)', async (seed) => {
  const random = seededRandom(seed)
  newWorld({ FRESHET_SHARDS: SHARDS })
  await send(community(), follow(READER, HOSTILE))
  const before = await whatOthersSee()
  expect([before.items.length, before.suggested.length, before.topics.length]).toEqual([6, 7, 3])
  const objectsBefore = await countRows(shardObjects(SHARDS), 'viewers')
  const credential = await token(HOSTILE)
  const attempt = (events) => call('/v1/events', { credential, body: { events } })

  const batches = hostileBatches(random)
  const refused = []
  while (batches.length > 0) {
    const together = batches.splice(0, 6)
    together.push(together[0])
    for (const [index, answer] of (await Promise.all(together.map(attempt))).entries()) {
      if (answer.status === 200) continue
      expectRefusal(answer, together[index])
      refused.push({ field: answer.json.error.issues[0].field, batch: together[index] })
    }
  }
  expectNoMoreThanOnePerson(before, await whatOthersSee())
  await expectBoundedStorage(objectsBefore)

  // These limits never free a place, so what they refused is refused again.
  const rows = await storedRows()
  for (const field of ['post_id', 'target_id']) {
    const { batch } = refused.findLast((refusal) => refusal.field === field)
    const withValidEvents = [follow(HOSTILE, 'fan0'), ...batch]
    expectRefusal(await attempt(withValidEvents), withValidEvents)
  }
  expect(await storedRows()).toEqual(rows)

  const backup = await exported()
  newWorld({ FRESHET_SHARDS: 2 })
  await importEvents(backup)
  expect(sortedLines(await exported())).toEqual(sortedLines(backup))
  expectNoMoreThanOnePerson(before, await whatOthersSee())
})
