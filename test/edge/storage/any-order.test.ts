// Events give the same result in whatever order they arrive.
import { expect, it } from 'vitest'
import { exported, ids, send, storedPost } from '../../workerd/harness/api.ts'
import { ago, DAY, HOUR, like, post, reply, repost } from '../../workerd/harness/events.ts'
import { sendFromPhone } from '../../workerd/harness/phone.ts'

async function sendOneByOne(events, order) {
  for (const index of order) await send(events[index])
}

it.each(['012', '210', '102'])(
  'dates a post by its create, when it and two edits arrive as %s',
  async (order) => {
    const created_at = ago(3 * DAY)
    const events = [
      post('p', 'ann', { created_at, at: created_at }),
      post('p', 'ann', { text: 'edited', at: ago(DAY) }),
      post('p', 'ann', { text: 'edited again', at: ago(HOUR) }),
    ]
    await send(post('newer', 'ann', { created_at: ago(2 * DAY) }))
    await sendOneByOne(events, order)
    expect(await storedPost('p')).toMatchObject({ created_at, text: 'edited again' })
    expect(await ids('following', 'ann')).toEqual(['newer', 'p'])
  },
)

it.each(['01234', '43210', '42031'])('finds the top of a thread that arrives as %s', async (order) => {
  const replies = [1, 2, 3, 4].map((n) => reply(`t${n}`, `author${n}`, `t${n - 1}`))
  await sendOneByOne([post('t0', 'ann'), ...replies], order)
  const roots = (await exported()).filter(({ reply_to }) => reply_to).map(({ root_id }) => root_id)
  expect(roots).toEqual(['t0', 't0', 't0', 't0'])
  expect(await ids('for-you', 'reader')).toHaveLength(1)
})

it.each(['0123', '3210', '3012', '2301'])(
  'counts a like of a repost for the original, when they arrive as %s',
  async (order) => {
    await sendOneByOne(
      [post('p', 'ann'), repost('r', 'bob', 'p'), repost('rr', 'cy', 'r'), like('fan', 'rr')],
      order,
    )
    expect([(await storedPost('p')).counts, (await storedPost('rr')).counts]).toEqual([{ like: 1 }, {}])

    await sendFromPhone(like('fan', 'p'), like('fan', 'r'))
    expect((await storedPost('p')).counts).toEqual({ like: 1 })
    await sendFromPhone(like('fan', 'r', { undo: true }))
    expect((await storedPost('p')).counts).toEqual({})
  },
)
