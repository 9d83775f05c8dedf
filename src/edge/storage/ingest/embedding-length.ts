import type { Issue } from '../../../common/api/error.ts'
import type { FeedEvent } from '../../../common/events/schema.ts'
import type { Shards } from '../posts/shards.ts'

/**
 * Finds the posts whose embedding has another length than the deployment's, since vectors of two models
 * cannot be compared. The stored embeddings set the length, or else the first one in the batch does.
 */
export async function findWrongEmbeddings(events: readonly FeedEvent[], shards: Shards): Promise<Issue[]> {
  const given = events.flatMap((event, index) =>
    event.type === 'post' && event.embedding ? [{ index, length: event.embedding.length }] : [],
  )
  if (given.length === 0) return []

  const lengths = await shards.callAll((shard, config) => shard.embeddingLength(config))
  const stored = lengths.find((length) => length !== undefined)
  const expected = stored ?? given[0]?.length
  const others = stored === undefined ? "this batch's first embedding" : "this deployment's embeddings"
  return given
    .filter(({ length }) => length !== expected)
    .map(({ index, length }) => ({
      index,
      field: 'embedding',
      message: `must hold ${expected} numbers, like ${others}, but holds ${length}`,
    }))
}
