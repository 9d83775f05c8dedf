import { Command } from 'commander'
import { timeArgument } from '../../src/node/cli/arguments.ts'
import { addDataOptions, type DataOptions, readDataEvents } from '../../src/node/cli/data-options.ts'
import { loadTowers } from '../../src/node/training/model-folder.ts'
import { type Action, type DatedPost, measureHeldOut } from './held-out.ts'
import { measureSubjects } from './subjects.ts'

interface Options extends DataOptions {
  readonly model: string[]
  readonly from: number
  readonly until?: number
}

async function readData(options: Options): Promise<{ posts: DatedPost[]; actions: Action[] }> {
  const { until = Infinity } = options
  const posts = new Map<string, DatedPost>()
  const actions: Action[] = []
  for await (const event of readDataEvents(options)) {
    if (event.type === 'post') {
      const { id, author_id: authorId, text = '', created_at: createdAt = 0 } = event
      if (createdAt < until) posts.set(id, { id, authorId, text, createdAt })
    } else if (event.type === 'action') {
      const { user_id: userId, action, at = 0 } = event
      const post = posts.get(event.post_id)
      if (post && at < until) actions.push({ userId, post, action, at })
    }
  }
  return {
    posts: [...posts.values()].sort((a, b) => a.createdAt - b.createdAt),
    actions: actions.sort((a, b) => a.at - b.at),
  }
}

async function measure(options: Options): Promise<void> {
  const { posts, actions } = await readData(options)
  const newPosts = posts.filter(({ createdAt }) => createdAt >= options.from)
  for (const folder of options.model) {
    const towers = await loadTowers(folder)
    console.log(folder, {
      subjects: await measureSubjects(towers, newPosts),
      heldOut: await measureHeldOut(towers, posts, actions, options.from),
    })
  }
}

await addDataOptions(new Command().description('Measure what similarity alone is worth on real posts'))
  .requiredOption('--model <dirs...>', 'model folders')
  .requiredOption('--from <time>', 'measure on posts and actions from this time', timeArgument)
  .option('--until <time>', 'and before this time', timeArgument)
  .action(measure)
  .parseAsync()
