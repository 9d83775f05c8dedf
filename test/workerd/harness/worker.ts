// The real Worker, with additions that headers control:
//   x-world   a prefix for all stored names, so that every test has a deployment of its own
//   x-fault   calls that fail, such as "POST_SHARDS.posts" or "REPLICAS"; "x-calls" reports the calls that were made
//   x-points  binds Analytics Engine to a list, which comes back in the same header
import bundle from 'freshet-bundle'
import { createWorker } from '../../../src/index.ts'

const { handler, Viewer, PostShard } = createWorker(bundle)

export { PostShard, Viewer }

function watched(name, target, { faults, calls }, rename = (input) => input) {
  return new Proxy(target, {
    get:
      (_, method) =>
      async (...input) => {
        const call = `${name}.${String(method)}`
        calls.push(call)
        if (faults.includes(call) || faults.includes(name)) throw new Error('injected fault')
        return target[method](...rename(input))
      },
  })
}

export default {
  async fetch(request, env, execution) {
    const world = request.headers.get('x-world') ?? ''
    const watch = { faults: request.headers.get('x-fault')?.split(',') ?? [], calls: [] }
    // A replica calls its primary by the name that it is given.
    const inWorld = ([caller, ...rest]) => [
      caller?.primary ? { ...caller, primary: world + caller.primary } : caller,
      ...rest,
    ]
    const objects = (name) => ({
      getByName: (id, options) =>
        watched(options ? 'REPLICAS' : name, env[name].getByName(world + id, options), watch, inWorld),
    })
    const points = request.headers.has('x-points') ? [] : undefined
    const own = {
      ...env,
      ...(points && { FRESHET_METRICS: { writeDataPoint: (point) => points.push(point) } }),
      ...JSON.parse(request.headers.get('x-settings') ?? '{}'),
      VIEWERS: objects('VIEWERS'),
      POST_SHARDS: objects('POST_SHARDS'),
      FRESHET_KV: watched('FRESHET_KV', env.FRESHET_KV, watch, ([key, ...rest]) => [
        key.replace(/^cache/, `${world}cache`),
        ...rest,
      ]),
    }
    const response = await handler.fetch(request, own, execution)
    response.headers.set('x-calls', watch.calls.join())
    if (points) response.headers.set('x-points', JSON.stringify(points))
    return response
  },
}
