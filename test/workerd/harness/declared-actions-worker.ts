// The real Worker, as a project would have it whose feeds.yml declares its actions.
import bundle from 'freshet-bundle'
import { createWorker } from '../../../src/index.ts'

const ACTIONS = `
actions:
  like:
  add to list:
  bookmark: { counts: false }
  meh: { negative: true }
  downvote: { counts: true }
  flag: { negative: false }
`

const templates = { ...bundle.templates, 'feeds.yml': bundle.templates['feeds.yml'] + ACTIONS }
const worker = createWorker({ ...bundle, templates })

export const { PostShard, Viewer } = worker
export default worker.handler
