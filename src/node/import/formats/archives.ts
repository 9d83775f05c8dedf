import { isJsonObject, type JsonObject } from '../values/extended-json.ts'
import { decodeEntities, htmlToText } from './html.ts'

const PUBLIC_ADDRESSES = ['https://www.w3.org/ns/activitystreams#Public', 'as:Public', 'Public']

/** Flattens a record of a Twitter or Mastodon export into columns. Any other is returned as it is. */
export function fromArchive(object: JsonObject): JsonObject {
  const keys = Object.keys(object)
  const [key = ''] = keys
  const inner = object[key]
  if (keys.length === 1 && isJsonObject(inner)) return fromWrapped(key, inner)
  if ('id_str' in object && isJsonObject(object.user)) return fromTweet(object)
  if ('reblog' in object && isJsonObject(object.account)) return fromMastodonStatus(object)
  const isActivity = (object.type === 'Create' || object.type === 'Announce') && 'actor' in object
  return isActivity && 'object' in object ? fromActivity(object) : object
}

/** A Twitter archive wraps each record in an object with one key, such as `{"tweet": {…}}`. */
function fromWrapped(key: string, record: JsonObject): JsonObject {
  if (key === 'tweet') return fromTweet(record)
  if (key === 'like') return { action: 'like', ...record }
  // Both lists call the other account `accountId`, so only the key tells who follows whom.
  if (key === 'following' && 'accountId' in record) return { target_id: record.accountId }
  if (key === 'follower' && 'accountId' in record) return { user_id: record.accountId }
  if (key === 'account') return { name: record.accountDisplayName, ...record }
  return record
}

function fromTweet(tweet: JsonObject): JsonObject {
  const text = objectAt(tweet.extended_tweet).full_text ?? tweet.full_text ?? tweet.text
  // The numeric ids have often been rounded by a program on their way here. Their string twins have not.
  return {
    ...tweet,
    id: tweet.id_str ?? tweet.id,
    text: typeof text === 'string' ? decodeEntities(text) : text,
    reply_to: tweet.in_reply_to_status_id_str ?? tweet.in_reply_to_status_id,
    quote_of: tweet.quoted_status_id_str ?? tweet.quoted_status_id,
    repost_of: tweet.retweeted_status ?? tweet.retweeted_status_id,
    private: objectAt(tweet.user).protected,
  }
}

/** Reads a status as Mastodon's REST API gives it. */
function fromMastodonStatus(status: JsonObject): JsonObject {
  return {
    ...status,
    text: textOf(status.spoiler_text, status.content),
    repost_of: status.reblog,
    alt_text: descriptionsOf(status.media_attachments, 'description'),
  }
}

/** Reads an ActivityPub activity: `Create` is a post, and `Announce` is a repost. */
function fromActivity(activity: JsonObject): JsonObject {
  const shared = {
    author_id: activity.actor,
    created_at: activity.published,
    visibility: audienceOf(activity),
  }
  if (activity.type === 'Announce') return { id: activity.id, ...shared, repost_of: activity.object }
  const note = objectAt(activity.object)
  const hashtags = listAt(note.tag).filter((tag) => objectAt(tag).type === 'Hashtag')
  return {
    id: note.id,
    ...shared,
    created_at: note.published ?? activity.published,
    text: textOf(note.summary, note.content),
    reply_to: note.inReplyTo,
    quote_of: note.quote ?? note.quoteUri,
    sensitive: note.sensitive,
    lang: Object.keys(objectAt(note.contentMap))[0],
    tags:
      hashtags.length > 0 ? hashtags.map((tag) => String(objectAt(tag).name).replace(/^#/, '')) : undefined,
    alt_text: descriptionsOf(note.attachment, 'name'),
  }
}

/** ActivityPub has no field for visibility. A post is public if it is addressed to everybody. */
function audienceOf(activity: JsonObject): string {
  const isPublicIn = (field: string): boolean => {
    const addresses = listAt(activity[field] ?? objectAt(activity.object)[field])
    return PUBLIC_ADDRESSES.some((address) => addresses.includes(address))
  }
  if (isPublicIn('to')) return 'public'
  return isPublicIn('cc') ? 'unlisted' : 'private'
}

/** The content warning goes above the text, so that muted keywords apply to it too. */
function textOf(warning: unknown, html: unknown): string | undefined {
  const parts = [warning, typeof html === 'string' ? htmlToText(html) : undefined]
  return parts.filter(isText).join('\n\n') || undefined
}

function descriptionsOf(attachments: unknown, key: string): string | undefined {
  const descriptions = listAt(attachments).map((attachment) => objectAt(attachment)[key])
  return descriptions.filter(isText).join('\n') || undefined
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value !== ''
}

function objectAt(value: unknown): JsonObject {
  return isJsonObject(value) ? value : {}
}

function listAt(value: unknown): unknown[] {
  return [value ?? []].flat()
}
