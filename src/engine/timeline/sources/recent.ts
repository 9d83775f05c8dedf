import { defineStream } from '../../core/reading/stream.ts'
import { newestFirst } from './newest-first.ts'
import { sourceKeys } from './source-keys.ts'

export const RecentSource = defineStream({
  name: 'RecentSource',
  description: "Everybody's posts, newest first, through all stored history. No reposts.",
  config: sourceKeys,
  candidateLimit: ({ limit }) => limit,
  create: (config, node) => newestFirst('recent', config, node),
})
