import { duration } from '../../core/components/duration.ts'
import { defineStream } from '../../core/reading/stream.ts'
import { bestFirst } from './best-first.ts'
import { sourceKeys } from './source-keys.ts'

export const PopularSource = defineStream({
  name: 'PopularSource',
  description: 'The posts of the hot window with the most recent engagement, which is also their score.',
  config: sourceKeys.extend({
    active_within: duration.optional().describe('Leave out posts that nobody has acted on for this long.'),
  }),
  candidateLimit: ({ limit }) => limit,
  create: (config, node) =>
    bestFirst('popular', config, node, ({ now }) => ({
      by: { activeSince: now - (config.active_within ?? now) },
    })),
})
