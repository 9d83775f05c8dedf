import type { Node } from '../../core/components/node.ts'
import type { Context } from '../../core/context.ts'
import type { BestQuery } from '../../core/ports.ts'
import { END, type Read } from '../../core/reading/stream.ts'
import { postQuery, type SourceKeys } from './source-keys.ts'

/** One scroll goes no deeper, which bounds the position. */
const MAX_DEPTH = 10_000

type Order = (Pick<BestQuery, 'by'> & Partial<Pick<BestQuery, 'except'>>) | undefined

/**
 * Reads posts by a score. Scores change between pages, so an offset or a last score would lose and
 * repeat posts: the position is the set of those already given.
 */
export function bestFirst(
  source: string,
  keys: SourceKeys,
  node: Node,
  orderOf: (context: Context) => Order | Promise<Order>,
): Read {
  const given = node.listSlot<number>(MAX_DEPTH)
  return async (request, context) => {
    const earlier = given.read(request.positions)
    const count = Math.min(request.count, MAX_DEPTH - earlier.length)
    // No `await` unless it is needed, so that the query travels with those of sibling sources.
    const asked = orderOf(context)
    const order = asked instanceof Promise ? await asked : asked
    if (count === 0 || !order) return END
    const except = earlier.concat(order.except ?? [])
    const { hits, exhausted } = await context.posts.best({
      ...postQuery(request, context, keys),
      count,
      except,
      by: order.by,
    })
    return {
      elements: hits.map(({ id, score, key: [time, fingerprint] }) => {
        return { kind: 'post', id, time, score, source, cursor: given.append(fingerprint) }
      }),
      exhausted: exhausted || earlier.length + hits.length === MAX_DEPTH,
    }
  }
}
