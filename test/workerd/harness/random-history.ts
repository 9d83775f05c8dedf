// Simulated histories of a small community, made to reach the awkward cases, and their delivery in any order.
import { expect } from 'vitest'
import { shuffled } from '../../../src/common/random.ts'
import { call, send } from './api.ts'
import { act, DAY, deletePost, HOUR, label, post, range, relation, removeFollower, user } from './events.ts'
import { ADULT, MINOR } from './reference-model.ts'

export const USERS = range(9).map((n) => `u${n}`)
const WORDS = range(30).map((n) => `word${n}`)
const ACTIONS = ['like', 'like', 'like', 'bookmark', 'clap', 'report', 'downvote']
const POSTS = 90
const EVENTS = 700

/** Set MODEL_SEEDS to a number of seeds, and MODEL_FIRST_SEED to the first, to search further than CI does. */
export function seeds(count) {
  const first = Number(process.env.MODEL_FIRST_SEED ?? 1)
  return range(Number(process.env.MODEL_SEEDS ?? count)).map((n) => first + n)
}

export const pickFrom = (list, random) => list[Math.floor(random() * list.length)]

/** Calls one of `[weight, make]`, chosen by weight. */
export function makeOne(makers, random) {
  const tickets = makers.flatMap(([weight, make]) => range(weight).map(() => make))
  return pickFrom(tickets, random)()
}

/** What each post points at, which no edit changes. Links go to recent posts, so that chains and threads form. */
function randomLinks(random) {
  const posts = []
  for (const n of range(POSTS)) {
    const kind =
      n < 6
        ? undefined
        : pickFrom(
            [undefined, undefined, 'repost_of', 'repost_of', 'reply_to', 'reply_to', 'quote_of'],
            random,
          )
    // A feed follows five links in all: two reposts, the post, what it quotes or answers, and the original of that.
    const target = pickFrom(posts.filter(({ reposts }) => reposts < 2).slice(-6), random)
    posts.push({
      id: `p${n}`,
      reposts: kind === 'repost_of' ? target.reposts + 1 : 0,
      link: kind && { [kind]: target.id },
    })
  }
  return posts
}

/** Random events of some days ago, oldest first, each with an `at` of its own. */
export function randomHistory(random) {
  const pick = (list) => pickFrom(list, random)
  const start = Date.now() - 4 * DAY
  const links = randomLinks(random)
  const authors = new Map()
  const deleted = new Set()
  const details = {
    follow: [{}, {}, {}, {}, { requested: true }, { reposts: false }],
    mute: [{}, { expires_at: start + 3 * DAY }, { expires_at: start + 30 * DAY }],
  }
  const anyPost = () => pick(links).id
  const activeUser = () => pick(USERS.filter((id) => !deleted.has(id)))

  function randomDate() {
    const date = start + Math.floor(random() * 90 * HOUR)
    return makeOne(
      [
        [13, () => date],
        [6, () => undefined],
        [1, () => date + 30 * DAY],
      ],
      random,
    )
  }
  function write() {
    const { id, link } = pick(links)
    if (!authors.has(id) || deleted.has(authors.get(id)) || random() < 0.1) authors.set(id, activeUser())
    const flags = { sensitive: random() < 0.07, subscribers_only: random() < 0.07 }
    const content = link?.repost_of
      ? { text: undefined }
      : { text: `${pick(WORDS)} ${pick(WORDS)}`, ...flags }
    return post(id, authors.get(id), { created_at: randomDate(), ...link, ...content })
  }
  function relate(type, undoShare) {
    const id = activeUser()
    const targets = USERS.filter((other) => type === 'follow' || other !== id)
    if (random() < undoShare) return relation(`un${type}`)(id, pick(targets))
    return relation(type)(id, pick(targets), pick(details[type] ?? [{}]))
  }
  function muteWord() {
    const type = pick(['mute_keyword', 'unmute_keyword'])
    return { type, user_id: activeUser(), keyword: pick(WORDS.slice(0, 4)) }
  }
  function writeProfile(id) {
    deleted.delete(id)
    return user(id, { birth_date: pick([ADULT, MINOR]), private: random() < 0.3 })
  }
  function deleteUser() {
    const id = pick(USERS.slice(-3))
    deleted.add(id)
    return { type: 'user.delete', id }
  }

  const makers = [
    [60, write],
    [5, () => deletePost(anyPost())],
    [6, () => label(anyPost(), pick(['allow', 'interstitial', 'no_recommend', 'drop']))],
    [30, () => relate('follow', 0.2)],
    [2, () => removeFollower(activeUser(), activeUser())],
    [7, () => relate(pick(['block', 'block', 'mute']), 0.65)],
    [5, () => relate('subscribe', 0.3)],
    [4, muteWord],
    [7, () => writeProfile(pick(USERS))],
    [1, deleteUser],
    [60, () => act(activeUser(), pick(links.slice(0, 25)).id, pick(ACTIONS), { undo: random() < 0.25 })],
  ]
  return range(EVENTS).map((n) => ({ ...makeOne(makers, random), at: start + n * 60_000 }))
}

/** Calls that fail in the middle of a write, as `faults.ts` names them. */
const FAULTS = [
  ...['apply:lost', 'copyFollowerCounts', 'confirmCopied', 'moveRoots', 'forgetMoved'].map(
    (call) => `POST_SHARDS.${call}`,
  ),
  'shard-0.apply',
  'VIEWERS.apply:lost',
  `${USERS[0]}.apply`,
]

/**
 * Sends events in any order, a third of them twice, in batches of any size and two batches at a time. Some
 * batches meet a fault, and are sent again later if they got a 503.
 */
export async function deliver(events, random) {
  const waiting = shuffled([...events, ...events.filter(() => random() < 1 / 3)], random)
  const failed = []
  async function sendNextBatch() {
    const batch = waiting.splice(0, 1 + Math.floor(random() * 160))
    const fault = random() < 1 / 3 ? pickFrom(FAULTS, random) : undefined
    const { status, text } = await call('/v1/events', { body: { events: batch }, fault })
    if (fault && status === 503) failed.push(batch)
    else expect(status, text).toBe(200)
  }
  while (waiting.length > 0) await Promise.all([sendNextBatch(), sendNextBatch()])
  for (const batch of failed) await send(batch)
}
