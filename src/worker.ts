import bundle from 'freshet-bundle'
import { createWorker } from './index.ts'

const { handler, Viewer, PostShard } = createWorker(bundle)

export default handler
export { PostShard, Viewer }
