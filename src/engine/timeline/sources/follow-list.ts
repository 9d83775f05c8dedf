import { z } from 'zod'
import type { Node } from '../../core/components/node.ts'
import { parameter } from '../../core/components/parameter.ts'
import type { Context } from '../../core/context.ts'
import type { FollowKey, FollowList } from '../../core/ports.ts'
import { defineStream, END, type Read } from '../../core/reading/stream.ts'
import { isClosedToViewer } from '../audience.ts'
import { featuresOf, UserFeaturesHydrator } from '../query-hydrators/user-features.ts'

/** The `source` of the items of each list. */
const SOURCES: Readonly<Record<FollowList, string>> = {
  followers: 'follower',
  follows: 'follow',
  requests: 'follow_request',
}

export function isFollowListSource(source: string | undefined): boolean {
  return Object.values(SOURCES).includes(source ?? '')
}

export const FollowListStream = defineStream({
  name: 'FollowListStream',
  description:
    'The accounts that follow a user or that the user follows, newest first. ' +
    "A private account's lists are empty for all but its followers.",
  config: z.object({ list: z.enum(['followers', 'follows']), user_id: parameter }),
  needs: [UserFeaturesHydrator],
  create: ({ list, user_id }, node) => readList(list, node, (context) => user_id.in(context)),
})

export const FollowRequestsStream = defineStream({
  name: 'FollowRequestsStream',
  description: 'The accounts that have asked to follow the viewer, newest first.',
  config: z.object({}),
  needs: [UserFeaturesHydrator],
  create: (_config, node) => readList('requests', node, ({ viewer }) => viewer.id),
})

function readList(list: FollowList, node: Node, ownerOf: (context: Context) => string | undefined): Read {
  const last = node.slot<FollowKey>()
  return async ({ count, positions }, context) => {
    const userId = ownerOf(context)
    if (userId === undefined || featuresOf(context).blockedBy.has(userId)) return END
    // One more follow than is wanted shows whether the list goes on.
    const [owners, follows] = await Promise.all([
      context.accounts.get([userId]),
      context.accounts.list({ list, userId, count: count + 1, below: last.read(positions) }),
    ])
    const owner = owners.get(userId)
    if (!owner || isClosedToViewer(owner, context)) return END
    return {
      elements: follows
        .slice(0, count)
        .map((key) => ({ kind: 'user', id: key[1], source: SOURCES[list], cursor: last.moveTo(key) })),
      exhausted: follows.length <= count,
    }
  }
}
