import { parameter } from '../../core/components/parameter.ts'
import { defineStream } from '../../core/reading/stream.ts'
import { newestFirst } from './newest-first.ts'
import { sourceKeys } from './source-keys.ts'

export const AuthorPostsSource = defineStream({
  name: 'AuthorPostsSource',
  description: "One account's posts, replies and reposts, newest first.",
  config: sourceKeys.extend({ author_id: parameter }),
  candidateLimit: ({ limit }) => limit,
  create: (config, node) =>
    newestFirst('author', config, node, (context) =>
      [config.author_id.in(context)].filter((id) => id !== undefined),
    ),
})
