import { defineStream } from '../../core/reading/stream.ts'
import { ActionHistoryHydrator } from '../query-hydrators/action-history.ts'
import { bestFirst } from './best-first.ts'
import { sourceKeys } from './source-keys.ts'

export const TwoTowerSource = defineStream({
  name: 'TwoTowerSource',
  description:
    "The posts of the hot window nearest to the viewer's vector. Off for a viewer without history.",
  config: sourceKeys,
  needs: [ActionHistoryHydrator],
  enable: ({ query }) => query.viewerVector !== undefined,
  candidateLimit: ({ limit }) => limit,
  create: (config, node) =>
    bestFirst(
      'two_tower',
      config,
      node,
      ({ query }) => query.viewerVector && { by: { similarTo: query.viewerVector } },
    ),
})
