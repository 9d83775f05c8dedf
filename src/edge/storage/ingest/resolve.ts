import type { EventOf, FeedEvent } from '../../../common/events/schema.ts'
import type { PostLinks } from '../post-shard/reads.ts'
import type { Shards } from '../posts/shards.ts'
import { type Change, TICKS_PER_MS } from './change.ts'

const SNOWFLAKE = /^\d{1,20}$/
const SNOWFLAKE_TIME_SHIFT = 22n

export interface ResolveOptions {
  readonly now: number
  /** Where to look up what stored posts repost or answer. */
  readonly readFrom: Shards
  /** Set where post ids are Snowflakes. */
  readonly snowflakeEpoch?: number | undefined
}

type Links = Map<string, Omit<PostLinks, 'id'>>

/** Stamps events, and adds what one object could not find out alone: threads and reposts span shards. */
export async function resolveEvents(
  events: readonly FeedEvent[],
  options: ResolveOptions,
): Promise<Change[]> {
  const links = await lookUpLinks(events, options.readFrom)
  return events.map((event, index): Change => {
    const arrivedAt = options.now + index / TICKS_PER_MS
    const { data, at, ...fields }: FeedEvent & { data?: unknown } = event
    const stamped = {
      ...fields,
      at: at ?? arrivedAt,
      stated: at !== undefined,
      arrivedAt,
      json: JSON.stringify(data),
    }
    if (stamped.type === 'post') {
      const created_at = stamped.created_at ?? snowflakeTime(stamped.id, options.snowflakeEpoch)
      return {
        ...stamped,
        created_at,
        rootId: stamped.reply_to && (stamped.root_id ?? rootOf(stamped.reply_to, links)),
      }
    }
    const seenIds = seenBy(event).flatMap((id) => [id, links.get(id)?.repostOf ?? id])
    return { ...stamped, seenIds: [...new Set(seenIds)] }
  })
}

async function lookUpLinks(events: readonly FeedEvent[], shards: Shards): Promise<Links> {
  const posts = events.filter((event): event is EventOf<'post'> => event.type === 'post')
  const ids = [...posts.flatMap(({ reply_to }) => reply_to ?? []), ...events.flatMap(seenBy)]
  const stored = await shards.scatter(ids, (shard, config, own) => shard.links(config, own))
  const links: Links = new Map(stored.map((link) => [link.id, link]))
  for (const { id, repost_of = null, reply_to = null } of posts)
    links.set(id, { repostOf: repost_of, rootId: reply_to })
  return links
}

function seenBy(event: FeedEvent): readonly string[] {
  if (event.type === 'seen') return event.post_ids
  return event.type === 'action' && !event.undo ? [event.post_id] : []
}

/** Climbs through this batch's replies, then takes the stored root. Replies may form a circle. */
function rootOf(parentId: string, links: Links): string {
  const climbed = new Set<string>()
  let id = parentId
  while (!climbed.has(id)) {
    climbed.add(id)
    id = links.get(id)?.rootId ?? id
  }
  return id
}

function snowflakeTime(id: string, epoch: number | undefined): number | undefined {
  return epoch !== undefined && SNOWFLAKE.test(id)
    ? Number(BigInt(id) >> SNOWFLAKE_TIME_SHIFT) + epoch
    : undefined
}
