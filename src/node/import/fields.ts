import type { DataKind } from './options.ts'

export type ValueType = 'id' | 'ids' | 'name' | 'text' | 'time' | 'day' | 'number' | 'flag' | 'json'

export interface Field {
  readonly name: string
  readonly type: ValueType
  readonly isRequired: boolean
  /** The columns that it is read from, best first. */
  readonly columns: readonly string[]
}

function optional(name: string, type: ValueType, aliases = ''): Field {
  return { name, type, isRequired: false, columns: [name, ...aliases.split(' ').filter(Boolean)] }
}

function required(name: string, type: ValueType, aliases = ''): Field {
  return { ...optional(name, type, aliases), isRequired: true }
}

const TIMES = 'created_at created timestamp time datetime date creation_date created_utc ts'
const POST_IDS = 'post_id item_id tweet_id status_id article_id'

const USERS = [
  required('id', 'id', 'user_id account_id uid did user'),
  optional('handle', 'name', 'username screen_name login'),
  optional('name', 'text', 'display_name full_name'),
  optional('birth_date', 'day', 'birthday date_of_birth dob born'),
  optional('data', 'json'),
]

const POSTS = [
  required('id', 'id', `${POST_IDS} uri`),
  required(
    'author_id',
    'id',
    'user_id owner_user_id owner_id account_id creator_id author user owner username',
  ),
  optional('text', 'text', 'full_text content title body message caption'),
  optional('created_at', 'time', `published_at posted_at ${TIMES} published`),
  optional('reply_to', 'id', 'reply_to_id in_reply_to in_reply_to_id in_reply_to_status_id parent_id'),
  optional('root_id', 'id'),
  optional('repost_of', 'id', 'repost_of_id retweet_of retweeted_status_id reblog_of_id'),
  optional('quote_of', 'id', 'quote_of_id quoted_status_id quote_id'),
  optional('video_ms', 'number', 'video_duration_ms'),
  optional('sensitive', 'flag', 'is_sensitive possibly_sensitive nsfw'),
  optional('subscribers_only', 'flag', 'is_subscribers_only'),
  optional('lang', 'name', 'language'),
  optional('data', 'json'),
]

const FOLLOWS = [
  required('user_id', 'id', 'follower_id follower account_id source_id source from user'),
  required(
    'target_id',
    'id',
    'followee_id followed_id following_id target_account_id followee followed following target to',
  ),
  optional('at', 'time', `followed_at ${TIMES}`),
]

const ACTIONS = [
  required('user_id', 'id', 'actor_id account_id viewer_id uid user actor username'),
  required('post_id', 'id', `${POST_IDS} post item`),
  required('action', 'name', 'action_type event_type event interaction verb type'),
  optional('at', 'time', TIMES),
  optional('value', 'number'),
  optional('surface', 'name'),
  optional('undo', 'flag'),
]

/** Events mix all the other kinds, so a field goes by its own name only. */
const EVENTS = [
  required('type', 'name'),
  ...new Map(
    [...USERS, ...POSTS, ...FOLLOWS, ...ACTIONS].map(({ name, type }) => [name, optional(name, type)]),
  ).values(),
  optional('visibility', 'name'),
  optional('keyword', 'text'),
  optional('post_ids', 'ids'),
  optional('sort_offset_ms', 'number'),
  optional('generation', 'number'),
  optional('size', 'number'),
  optional('bits', 'text'),
]

export const FIELDS: Record<DataKind, readonly Field[]> = {
  users: USERS,
  posts: POSTS,
  follows: FOLLOWS,
  actions: ACTIONS,
  events: EVENTS,
}
