import { describe, expect, it } from 'vitest'
import { parseExactJson } from '../../../src/common/events/json.ts'
import type { EventOf, FeedEvent } from '../../../src/common/events/schema.ts'
import { sendEvents } from '../../../src/node/import/send.ts'
import { API_KEY, type MockServer, mockServer } from './mock-server.ts'

function send(events: FeedEvent[], { url }: MockServer, apiKey = API_KEY): Promise<number> {
  return sendEvents(events, { url, apiKey, retryDelayMs: 1 })
}

function like(user: string, post: string): EventOf<'action'> {
  return { type: 'action', user_id: user, post_id: post, action: 'like' }
}

const post: FeedEvent = { type: 'post', id: 'p', author_id: 'author' }

describe('sending events', () => {
  it("puts posts first, and each user's events together and in order", async () => {
    const server = await mockServer()
    const likes = Array.from({ length: 20_000 }, (_, index) => like(`猫${index % 20}`, String(index)))
    expect(await send([...likes, post], server)).toBe(20_001)

    const [first, ...rest] = server.batches.flat()
    const byUser = Map.groupBy(likes, (event) => event.user_id)
    const users = new Set(rest.map((event) => ('user_id' in event ? event.user_id : '')))
    expect(first).toEqual(post)
    expect(JSON.stringify(rest)).toBe(JSON.stringify([...users].flatMap((user) => byUser.get(user))))
    expect(server.batches).toHaveLength(21)
  })

  it("keeps a user's deletion between what they did before and after it", async () => {
    const server = await mockServer()
    const events: FeedEvent[] = [
      like('author', 'other'),
      { type: 'user.delete', id: 'author' },
      { type: 'user', id: 'author' },
      post,
      { type: 'label', post_id: 'p', visibility: 'drop' },
      { type: 'post.delete', id: 'p' },
    ]
    await send(events, server)
    expect(server.batches).toEqual([events])
  })

  it('splits a batch that would be too many bytes', async () => {
    const server = await mockServer()
    const long = Array.from({ length: 200 }, () => ({ ...post, text: '猫'.repeat(20_000) }))
    expect(await send(long, server)).toBe(200)
    expect(server.batches).toHaveLength(2)
  })

  it('keeps posts with the longest embeddings within the size of a request', async () => {
    const server = await mockServer()
    const embedding = Array.from({ length: 4096 }, (_, index) => -1 / (index + 3))
    expect(await send(Array(110).fill({ ...post, embedding }), server)).toBe(110)
    expect(server.batches).toHaveLength(2)
    expect(server.batches[1]?.at(-1)).toEqual({ ...post, embedding })
  })

  it('keeps early times and long numbers exact', async () => {
    const server = await mockServer()
    const data = parseExactJson('{"n":12345678901234567890}')
    await send([{ type: 'user', id: 'u', birth_date: Date.UTC(1971, 0, 1), data }], server)
    expect(JSON.stringify(server.batches)).toContain(
      '"birth_date":31536000000,"data":{"n":12345678901234567890}',
    )
  })

  it('tries again after a 503, a 429 and a dropped connection', async () => {
    const server = await mockServer((n) => ([{ status: 503 }, { status: 429 }, 'hang up'] as const)[n])
    expect(await send([post], server)).toBe(1)
    expect(server.batches).toEqual([[post]])
  })

  it("gives up in the end, with the server's reason", async () => {
    const server = await mockServer(() => ({ status: 503, body: { error: { message: 'overloaded' } } }))
    await expect(send([post], server)).rejects.toThrow('503: overloaded (tried 7 times)')
  })

  it('does not count a 200 that confirms nothing', async () => {
    const server = await mockServer(() => ({ status: 200, body: 'Welcome' }))
    await expect(send([post], server)).rejects.toThrow('did not confirm')
  })

  it('names the key when it is refused', async () => {
    await expect(send([post], await mockServer(), 'wrong')).rejects.toThrow('Set FRESHET_API_KEY')
  })

  it('says when nothing is listening', async () => {
    const server = await mockServer()
    await server.close()
    await expect(send([post], server)).rejects.toThrow(`Nothing is listening at ${server.url}`)
  })
})
