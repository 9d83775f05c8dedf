import { expect, it } from 'vitest'
import { seededRandom } from '../../../src/common/random.ts'
import { ids, newWorld, pages, send } from '../../workerd/harness/api.ts'
import { deletePost, HOUR, label, like, post, range, relation, user } from '../../workerd/harness/events.ts'
import { ADULT, MINOR, ReferenceModel } from '../../workerd/harness/reference-model.ts'

const USERS = range(8).map((n) => `u${n}`)
/** It takes part like the others, and is deleted after its last event. */
const LEAVER = 'leaver'
const WORDS = range(30).map((n) => `word${n}`)
const POSTS = 120
const EVENTS = 700

/** Random events, each with an `at` of its own. */
function history(random) {
  const pick = (list) => list[Math.floor(random() * list.length)]
  const start = Date.now() - 96 * HOUR
  const anyUser = () => pick([...USERS, LEAVER])
  const anyPost = () => `p${pick(range(POSTS))}`
  // The first half stand alone, and the others may point at those.
  const shapes = range(POSTS).map((n) => ({
    author_id: anyUser(),
    created_at: start + ((n * 37) % POSTS) * 0.75 * HOUR,
    ...(n >= POSTS / 2 && { [pick(['repost_of', 'quote_of', 'reply_to'])]: `p${pick(range(POSTS / 2))}` }),
  }))

  function write() {
    const n = pick(range(POSTS))
    const flags = { sensitive: random() < 0.1, subscribers_only: random() < 0.1 }
    const own = shapes[n].repost_of
      ? { text: undefined }
      : { text: `${pick(WORDS)} ${pick(WORDS)}`, ...flags }
    return post(`p${n}`, undefined, { ...shapes[n], ...own })
  }
  function relate(type, undoShare) {
    const id = anyUser()
    return relation(random() < undoShare ? `un${type}` : type)(
      id,
      pick([...USERS, LEAVER].filter((other) => other !== id)),
    )
  }
  const makers = [
    [30, write],
    [3, () => deletePost(anyPost())],
    [5, () => label(anyPost(), pick(['allow', 'interstitial', 'no_recommend', 'drop']))],
    [14, () => relate('follow', 0.25)],
    [4, () => relate(pick(['block', 'mute']), 0.7)],
    [3, () => relate('subscribe', 0.3)],
    [
      3,
      () => ({
        type: pick(['mute_keyword', 'unmute_keyword']),
        user_id: anyUser(),
        keyword: pick(WORDS.slice(0, 4)),
      }),
    ],
    [2, () => user(anyUser(), { birth_date: pick([ADULT, MINOR]) })],
    [12, () => like(anyUser(), `p${pick(range(30))}`, { undo: random() < 0.3 })],
  ].flatMap(([weight, make]) => range(weight).map(() => make))
  const events = [...range(EVENTS).map(() => pick(makers)()), { type: 'user.delete', id: LEAVER }]
  return events.map((event, index) => ({ ...event, at: start + index * 1000 }))
}

/** In any order, with a third of them twice, in batches of any size. */
function delivery(events, random) {
  const waiting = [...events, ...events.filter(() => random() < 1 / 3)]
    .map((event) => [random(), event])
    .sort(([a], [b]) => a - b)
    .map(([, event]) => event)
  const batches = []
  while (waiting.length > 0) batches.push(waiting.splice(0, 1 + Math.floor(random() * 120)))
  return batches
}

const SEEDS = range(Number(process.env.MODEL_SEEDS ?? 4))

it.each(SEEDS)('agrees with the reference model, whatever the order of events (seed %i)', async (seed) => {
  const random = seededRandom(seed + 1)
  newWorld({ FRESHET_SHARDS: 1 + (seed % 5), ...(seed % 2 === 1 && { FRESHET_REPLICAS: 'enam' }) })
  const events = history(random)
  const batches = delivery(events, random)
  while (batches.length > 0) await Promise.all(batches.splice(0, 2).map((batch) => send(batch)))
  const model = new ReferenceModel(events)

  let compared = 0
  for (const viewer of USERS) {
    const items = (await pages('following', viewer, 3 + seed)).flatMap((own) => own.items)
    expect(
      items.map(({ id }) => id),
      viewer,
    ).toEqual(model.following(viewer))
    for (const { id, counts, author } of items) {
      expect([counts.like ?? 0, author.followers], id).toEqual([
        model.likesOf(id),
        model.followersOf(author.id),
      ])
    }
    compared += items.length
  }
  expect(compared).toBeGreaterThan(50)

  for (const viewer of [...USERS, undefined]) {
    for (const feed of ['for-you', 'trending', ...(viewer ? ['following-ranked'] : [])]) {
      const served = await ids(feed, viewer, 25)
      expect(
        served.filter((id) => !model.mayShow(viewer, id)),
        `${feed} of ${viewer}`,
      ).toEqual([])
      expect(new Set(served).size).toBe(served.length)
    }
  }
})
