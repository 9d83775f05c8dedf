export const MINUTE = 60_000
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export const ago = (ms) => new Date(Date.now() - ms).toISOString()
export const range = (count) => [...Array(count).keys()]

export const post = (id, author_id, more = {}) => ({
  type: 'post',
  id,
  author_id,
  text: `post ${id}`,
  ...more,
})
export const repost = (id, author, repost_of, more) =>
  post(id, author, { repost_of, text: undefined, ...more })
export const reply = (id, author, reply_to, more) => post(id, author, { reply_to, ...more })
export const quote = (id, author, quote_of, more) => post(id, author, { quote_of, ...more })
export const deletePost = (id, more) => ({ type: 'post.delete', id, ...more })
export const label = (post_id, visibility, more) => ({ type: 'label', post_id, visibility, ...more })
export const user = (id, more) => ({ type: 'user', id, ...more })
export const seen = (user_id, post_ids) => ({ type: 'seen', user_id, post_ids })
export const muteKeyword = (user_id, keyword) => ({ type: 'mute_keyword', user_id, keyword })
export const act = (user_id, post_id, action, more) => ({ type: 'action', user_id, post_id, action, ...more })
export const like = (user_id, post_id, more) => act(user_id, post_id, 'like', more)

export const relation = (type) => (user_id, target_id, more) => ({ type, user_id, target_id, ...more })
export const [follow, unfollow, block, unblock, mute, subscribe] =
  'follow unfollow block unblock mute subscribe'.split(' ').map(relation)
export const [approve, removeFollower] = ['follow.approve', 'follow.remove'].map(relation)

/** Posts a second apart, newest first, each by an author of its own unless `more` says otherwise. */
export function posts(prefix, count, { from = MINUTE, ...more } = {}) {
  const top = Date.now() - from
  return range(count).map((n) =>
    post(`${prefix}${n}`, `${prefix}-author${n}`, { created_at: top - n * 1000, ...more }),
  )
}

export const idsOf = (list) => list.map(({ id }) => id)
