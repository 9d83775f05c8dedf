import type { FeedEvent } from '../../../common/events/schema.ts'
import type { Bindings } from '../objects/bindings.ts'
import type { Addition } from '../viewer/quota.ts'
import { keywordKey } from '../viewer/tables.ts'
import { callViewers } from '../viewer/viewers.ts'

interface OverLimit {
  readonly index: number
  readonly field: string
  readonly message: string
}

/**
 * The events that would give a user too many follows, blocks, mutes, subscriptions or keywords. It is
 * asked before anything is written, so that a batch is refused whole.
 */
export async function findOverLimit(events: readonly FeedEvent[], bindings: Bindings): Promise<OverLimit[]> {
  const byUser = Map.groupBy(events.flatMap(additionsIn), ({ userId }) => userId)
  const answers = await callViewers(bindings, byUser, (viewer, additions) => viewer.lacksRoomFor(additions))
  return answers
    .flat()
    .map(({ index, kind, message }) => ({ index, field: kind === 'keyword' ? kind : 'target_id', message }))
    .sort((a, b) => a.index - b.index)
}

function additionsIn(event: FeedEvent, index: number): (Addition & { readonly userId: string })[] {
  switch (event.type) {
    case 'follow':
    case 'block':
    case 'mute':
    case 'subscribe':
      return [{ index, userId: event.user_id, kind: event.type, target: event.target_id }]
    case 'mute_keyword':
      return [{ index, userId: event.user_id, kind: 'keyword', target: keywordKey(event.keyword) }]
    default:
      return []
  }
}
