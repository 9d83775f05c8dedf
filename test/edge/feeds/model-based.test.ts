import { expect, it } from 'vitest'
import { seededRandom } from '../../../src/common/random.ts'
import { exported, newWorld, pages } from '../../workerd/harness/api.ts'
import { idsOf } from '../../workerd/harness/events.ts'
import { deliver, randomHistory, seeds, USERS } from '../../workerd/harness/random-history.ts'
import { ReferenceModel } from '../../workerd/harness/reference-model.ts'

const itemsOf = async (feed, viewer, limit) =>
  (await pages(feed, viewer, limit)).flatMap(({ items }) => items)

/** When the posts that sort by their arrival arrived. Batches race, so only the deployment knows. */
function arrivalsSince(start, posts) {
  const places = posts.map(({ id, created_at, sort_offset_ms = 0 }) => [
    id,
    Date.parse(created_at) + sort_offset_ms,
  ])
  return new Map(places.filter(([, time]) => time >= start && time <= Date.now()))
}

const availableId = (link) => (link?.unavailable ? undefined : link?.id)

function expectDetails(item, viewer, model) {
  const content = item.reposted ?? item
  const original = model.originalOf(item.id)
  if (item.reposted) expect(item.counts, `counts of the repost ${item.id}`).toEqual({})
  expect(
    {
      id: content.id,
      author: content.author_id,
      text: content.text,
      counts: content.counts,
      followers: content.author.followers,
      quoted: availableId(content.quoted),
      parent: availableId(content.parent),
      viewer: content.viewer,
    },
    `${item.id} for ${viewer}`,
  ).toEqual({
    id: original.id,
    author: original.author_id,
    text: original.text,
    counts: model.countsOf(original.id),
    followers: model.followersOf(original.author_id),
    quoted: model.linkedIn(viewer, item.id, 'quote_of'),
    parent: model.linkedIn(viewer, item.id, 'reply_to'),
    viewer: model.viewerOf(viewer, original.id),
  })
}

it.each(seeds(3))('agrees with the reference model, whatever the order of events (seed %i)', async (seed) => {
  const random = seededRandom(seed)
  newWorld({ FRESHET_SHARDS: 1 + (seed % 5), ...(seed % 2 === 0 && { FRESHET_REPLICAS: 'enam' }) })
  const events = randomHistory(random)
  const start = Date.now()
  await deliver(events, random)
  const stored = (await exported()).filter(({ type }) => type === 'post')
  const model = new ReferenceModel(events, arrivalsSince(start, stored))
  for (const { id, root_id = id } of stored) expect(root_id, `root of ${id}`).toBe(model.rootOf(id))

  let compared = 0
  for (const viewer of USERS) {
    const items = await itemsOf('following', viewer, 4 + (seed % 9))
    expect(idsOf(items), viewer).toEqual(model.following(viewer))
    for (const item of items) expectDetails(item, viewer, model)
    compared += items.length
    expect(idsOf(await itemsOf('follow-requests', viewer, 2)), viewer).toEqual(model.requestsTo(viewer))
  }
  expect(compared).toBeGreaterThan(30)

  for (const viewer of [...USERS, undefined]) {
    for (const feed of ['for-you', 'trending', ...(viewer ? ['following-ranked'] : [])]) {
      const served = idsOf(await itemsOf(feed, viewer, 25))
      const hidden = served.filter((id) => !model.mayShow(viewer, id))
      expect(hidden, `${feed} of ${viewer}`).toEqual([])
      const originals = served.map((id) => model.originalOf(id).id)
      expect(originals, `${feed} of ${viewer}`).toEqual([...new Set(originals)])
    }
  }
})
