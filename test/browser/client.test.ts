import { createContext, runInContext } from 'node:vm'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { createClient } from '../../src/browser/client/index.ts'
import { call, ids, send, storedPost, token } from '../workerd/harness/api.ts'
import { bundleClient } from '../workerd/harness/client-script.ts'
import { ago, DAY, follow, idsOf, post, posts, range, repost, user } from '../workerd/harness/events.ts'

const NEVER = 3_600_000
const clients = []
afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())))

/** The way to the real Worker. Each of `faults` takes the place of one request, and may pass it on. */
function network() {
  const net = { requests: [], faults: [], isOffline: false }
  net.fetch = async (path, { method, body, headers, signal }) => {
    net.requests.push({ path, body: body && JSON.parse(body) })
    if (net.isOffline) throw new TypeError('Network request failed')
    const pass = async (fault) => {
      const answer = await call(path, { method, body, headers, fault, credential: null })
      return new Response(answer.text, { status: answer.status })
    }
    return (net.faults.shift() ?? (() => pass()))(pass, signal)
  }
  return net
}

const loseAnswer = (pass) => pass().then(() => Promise.reject(new TypeError('Connection reset')))

function memoryStorage() {
  const items = new Map()
  return {
    items,
    getItem: async (key) => items.get(key) ?? null,
    setItem: async (key, text) => items.set(key, text),
  }
}

function phone({ fetch }, { viewer = 'reader', ...options } = {}) {
  clients.push(
    createClient({ url: '', viewer, token: () => token(viewer), fetch, batchMs: NEVER, ...options }),
  )
  return clients.at(-1)
}

async function followed(count) {
  const all = posts('p', count, { author_id: 'friend' })
  await send(all, follow('reader', 'friend'))
  return idsOf(all)
}

const likes = async (id) => (await storedPost(id)).counts.like ?? 0

describe('pages', () => {
  it('give every item once, through a lost answer, a 503 and a timeout', async () => {
    const all = await followed(5)
    const net = network()
    const hang = (_, signal) => new Promise((_, reject) => signal.addEventListener('abort', reject))
    net.faults = [undefined, loseAnswer, (pass) => pass('VIEWERS'), undefined, hang]
    const read = []
    for await (const { items } of phone(net, { timeoutMs: 300 }).pages('following', { limit: 2 }))
      read.push(...idsOf(items))
    expect([read, net.requests.length]).toEqual([all, 6])
  })

  it('carry on from the same place after a failure, and in turn when asked twice at once', async () => {
    await followed(3)
    const net = network()
    const pages = phone(net, { retries: 0 }).pages('following', { limit: 1 })
    await pages.next()
    net.isOffline = true
    await expect(pages.next()).rejects.toMatchObject({ code: 'network', isTemporary: true })
    net.isOffline = false
    const results = await Promise.all(range(3).map(() => pages.next()))
    expect(results.map(({ value }) => value && idsOf(value.items))).toEqual([['p1'], ['p2'], undefined])
  })

  it('do not retry a mistake, or sit out a long Retry-After', async () => {
    const net = network()
    await expect(phone(net).page('nothing')).rejects.toMatchObject({ status: 404, code: 'unknown_feed' })
    net.faults = [() => new Response('', { status: 429, headers: { 'Retry-After': '60' } })]
    await expect(phone(net).page('following')).rejects.toMatchObject({ status: 429, retryAfterMs: 60_000 })
    expect(net.requests).toHaveLength(2)
  })

  it("pass a feed's parameters, and a signed-out reader's seen ids", async () => {
    await send(posts('p', 2, { author_id: 'a&b c' }))
    const byAuthor = await phone(network()).page('author', { params: { author_id: 'a&b c' } })
    const visitor = createClient({ url: '', fetch: network().fetch })
    const unseen = await visitor.page('for-you', { seenIds: ['p0'] })
    expect([idsOf(byAuthor.items), idsOf(unseen.items)]).toEqual([['p0', 'p1'], ['p1']])
  })

  it('pass a list as a parameter, in a query and in a body', async () => {
    await send(post('a', 'a,&'), post('b', 'bob'), post('c', 'cat'))
    const params = { author_id: ['a,&', 'bob'] }
    for (const seenIds of [undefined, ['unrelated']]) {
      const { items } = await phone(network()).page('list', { params, seenIds })
      expect(idsOf(items).sort()).toEqual(['a', 'b'])
    }
  })
})

describe('since', () => {
  it('counts and pages through what has arrived, and then starts from there', async () => {
    await followed(2)
    const client = phone(network())
    const { since } = await client.page('following')
    const late = posts('late', 3, { author_id: 'friend', from: DAY })
    await send(late)
    expect(await client.countSince('following', since)).toBe(3)

    for (const seenIds of [undefined, ['unrelated']]) {
      const pages = client.pages('following', { since, limit: 2, seenIds })
      expect(idsOf((await Array.fromAsync(pages)).flatMap(({ items }) => items))).toEqual(idsOf(late))
      expect(await client.countSince('following', pages.since)).toBe(0)
    }
  })

  it("is kept from an empty first page, and counts with the feed's parameters", async () => {
    const client = phone(network())
    const params = { author_id: ['ann', 'bob'] }
    const pages = client.pages('list', { params })
    expect((await pages.next()).done).toBe(true)
    await send(post('a', 'ann'), post('b', 'bob'), post('c', 'cat'))
    expect(await client.countSince('list', pages.since, { params })).toBe(2)
  })
})

describe('one post or account', () => {
  it('is read after the queued reports, whatever its id holds', async () => {
    await send(post('a/b?c', 'd#e%'), follow('d#e%', 'reader'))
    const client = phone(network())
    client.act('a/b?c', 'like')
    expect((await client.post('a/b?c')).viewer).toEqual({ actions: ['like'], following: false })
    client.report({ type: 'follow', target_id: 'd#e%' })
    expect(await client.user('d#e%')).toMatchObject({
      followers: 1,
      following: 1,
      viewer: { following: true, followed_by: true },
    })
  })

  it('is a 404 that is not retried, until a private author approves the request', async () => {
    await send(user('ann', { private: true }), post('secret', 'ann'))
    const net = network()
    const [reader, ann] = [phone(net), phone(network(), { viewer: 'ann' })]
    reader.report({ type: 'follow', target_id: 'ann' })
    await expect(reader.post('secret')).rejects.toMatchObject({ status: 404 })
    expect(net.requests).toHaveLength(2)
    ann.report({ type: 'follow.approve', target_id: 'reader' })
    await ann.flush()
    expect((await reader.post('secret')).id).toBe('secret')
  })
})

describe('a token', () => {
  it('that has expired is refreshed once, for all the requests that it failed', async () => {
    const source = vi.fn(({ refresh }) => token('reader', refresh ? {} : { exp: 1 }))
    const client = phone(network(), { token: source })
    await Promise.all(range(3).map(() => client.page('following')))
    expect(source.mock.calls).toEqual([[{ refresh: false }], [{ refresh: true }]])
  })

  it('that is refused again ends in a 401, and keeps the reports', async () => {
    const client = phone(network(), { token: 'revoked' })
    client.act('p0', 'like')
    await expect(client.page('following')).rejects.toMatchObject({ status: 401, isTemporary: false })
    expect(client.pending()).toBe(1)
  })
})

describe('reports', () => {
  it('go out by themselves in one batch, and again after a failure', async () => {
    await followed(3)
    const net = network()
    net.faults = [() => new Response('<h1>Sign in to this Wi-Fi</h1>')]
    const client = phone(net, { batchMs: 1 })
    client.seen(['p0'])
    client.act('p1', 'like')
    await vi.waitUntil(() => client.pending() === 0, 60_000)
    expect(net.requests.map(({ body }) => body.events.length)).toEqual([2, 2])
    expect([await ids('for-you', 'reader'), await likes('p1')]).toEqual([['p2'], 1])
  })

  it('survive going offline and a restart, from two tabs, for their own viewer only', async () => {
    await followed(2)
    const [net, storage] = [network(), memoryStorage()]
    net.isOffline = true
    for (const [index, tab] of [phone(net, { storage }), phone(net, { storage })].entries()) {
      tab.act(`p${index}`, 'like')
      expect(await tab.flush()).toBe(false)
      await tab.close()
    }
    net.isOffline = false
    await phone(net, { storage, viewer: 'somebody-else' }).flush()
    expect(await likes('p0')).toBe(0)
    expect(await phone(net, { storage }).flush()).toBe(true)
    expect([await likes('p0'), await likes('p1'), [...storage.items.values()]]).toEqual([1, 1, ['']])
  })

  it('undo nothing newer when they are sent again', async () => {
    await followed(1)
    const net = network()
    const [first, second] = [phone(net), phone(network())]
    net.faults = [loseAnswer]
    first.act('p0', 'like')
    expect([await first.flush(), await likes('p0')]).toEqual([false, 1])
    second.act('p0', 'like', { undo: true })
    await second.flush()
    expect([await first.flush(), await likes('p0')]).toEqual([true, 0])
  })

  it('keep their order within one millisecond', async () => {
    await followed(1)
    const client = phone(network())
    for (const undo of [false, true, false]) client.act('p0', 'like', { undo })
    await client.flush()
    expect(await likes('p0')).toBe(1)
  })

  it('are sent before a page is read, so that a block holds at once', async () => {
    await followed(1)
    const client = phone(network())
    client.report({ type: 'block', target_id: 'friend' })
    expect((await client.page('following')).items).toEqual([])
  })

  it('can mute for a while, and follow without reposts', async () => {
    await send(post('a', 'ann'), post('b', 'bob'), post('c', 'cat'), repost('r', 'ann', 'c'))
    const client = phone(network())
    for (const target_id of ['ann', 'bob']) client.report({ type: 'follow', target_id, reposts: false })
    client.report({ type: 'mute', target_id: 'ann', expires_at: ago(1000) })
    client.report({ type: 'mute', target_id: 'bob', expires_at: Date.now() + DAY })
    expect(idsOf((await client.page('following')).items)).toEqual(['a'])
  })

  it('are not held up by an invalid one, or by storage that fails', async () => {
    await followed(1)
    const dropped = []
    const storage = {
      getItem: () => '{"damaged',
      setItem: () => Promise.reject(new Error('The disk is full')),
    }
    const client = phone(network(), { storage, onError: (_, reports) => dropped.push(...reports) })
    client.act('', 'like')
    client.act('p0', 'like')
    expect([await client.flush(), await likes('p0'), dropped]).toMatchObject([true, 1, [{ post_id: '' }]])
  })

  it('give up the oldest seen ones first when too many wait', () => {
    const dropped = []
    const client = phone(network(), { onError: (_, reports) => dropped.push(...reports) })
    client.report({ type: 'block', target_id: 'troll' })
    for (const n of range(5000)) client.seen(`p${n}`)
    expect([client.pending(), dropped]).toMatchObject([5000, [{ post_ids: ['p0'] }]])
  })
})

it('needs no other module, and no global but fetch, AbortController and timers', async () => {
  await followed(1)
  const { script, inputs } = bundleClient()
  expect(inputs.filter((path) => !path.startsWith('src/browser/client/'))).toEqual([])

  const bare = createContext({ fetch: network().fetch, AbortController, setTimeout, clearTimeout })
  const freshet = runInContext(`${script}; freshet`, bare)
  const client = freshet.createClient({ url: '', viewer: 'reader', token: await token('reader') })
  client.act('p0', 'like')
  const { value } = await client.pages('following').next()
  expect(value.items[0].counts.like).toBe(1)
})
