import { createWorker } from 'freshet'
import bundle from 'freshet-bundle'

const { handler, Viewer, PostShard } = createWorker(bundle)

export default handler
export { PostShard, Viewer }
