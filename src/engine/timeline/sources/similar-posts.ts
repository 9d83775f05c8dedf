import { fingerprint } from '../../../common/hash.ts'
import { parameter } from '../../core/components/parameter.ts'
import { defineStream } from '../../core/reading/stream.ts'
import { loadContents } from '../views.ts'
import { bestFirst } from './best-first.ts'
import { sourceKeys } from './source-keys.ts'

export const SimilarPostsSource = defineStream({
  name: 'SimilarPostsSource',
  description: 'The posts of the hot window nearest to one post. Empty if that post is unknown.',
  config: sourceKeys.extend({ post_id: parameter }),
  candidateLimit: ({ limit }) => limit,
  create: (config, node) =>
    bestFirst('similar', config, node, async (context) => {
      const id = config.post_id.in(context)
      const [content] = await loadContents(id === undefined ? [] : [id], context.posts)
      return content?.vector && { by: { similarTo: content.vector }, except: [fingerprint(content.id)] }
    }),
})
