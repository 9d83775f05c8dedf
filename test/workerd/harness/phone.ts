import { expect } from 'vitest'
import { call, feedPath, token } from './api.ts'

/** Sends one batch with the token of the user whose events they are, and gives the answer. */
export async function tryFromPhone(...events) {
  const all = events.flat()
  return call('/v1/events', { body: { events: all }, credential: await token(all[0].user_id) })
}

export async function sendFromPhone(...events) {
  const { status, text } = await tryFromPhone(...events)
  expect(status, text).toBe(200)
}

const getOnPhone = async (viewer, path, options) =>
  call(path, { credential: await token(viewer), ...options })

export const postOnPhone = (viewer, id, options) =>
  getOnPhone(viewer, `/v1/posts/${encodeURIComponent(id)}`, options)

export const profileOnPhone = (viewer, id) => getOnPhone(viewer, `/v1/users/${encodeURIComponent(id)}`)

/** The `counts` of a post as a phone reads them, which is without what only the backend may see. */
export async function countsOnPhone(id, author_id) {
  const path = feedPath('author', { author_id, pinned_id: id, limit: 1 })
  const { json } = await call(path, { credential: await token('onlooker') })
  expect(json.items[0].id).toBe(id)
  return json.items[0].counts
}
