// A workerd with stored state, in a process of its own that a test can kill: node serve.ts WORKER STATE
import { startWorkerd } from './server.ts'

const [worker, state] = process.argv.slice(2)
const { url } = await startWorkerd(worker, { resourcePersistencePath: state })
process.send(url)
process.on('disconnect', () => process.exit())
