import onnxModule from 'onnxruntime-web/ort-wasm-simd-threaded.wasm'
import * as onnx from 'onnxruntime-web/wasm'
import { onnxRuntime, type Session } from '../../common/model/runtime.ts'
import { OnnxTowers } from '../../common/model/towers.ts'
import type { ModelFiles, Towers } from '../../common/model/types.ts'

/** Stands in for the runtime's binary, so that the library does not try to fetch it. */
const BINARY_MARKER = new Uint8Array(1)

const loaded = new WeakMap<object, Towers>()
let queue: Promise<unknown> = Promise.resolve()

/**
 * Loads the two-tower model inside workerd. The Worker and the objects of one isolate share one copy of a
 * model.
 */
export function edgeTowers(model: ModelFiles): Towers {
  const towers = loaded.get(model.files) ?? new OnnxTowers(model, loadSession)
  loaded.set(model.files, towers)
  return towers
}

export async function loadSession(graph: Uint8Array): Promise<Session> {
  onnx.env.wasm.numThreads = 1
  onnx.env.wasm.wasmBinary = BINARY_MARKER
  const session = await runExclusively(() => withBundledBinary(() => onnxRuntime(onnx)(graph)))
  return (feeds) => runExclusively(() => session(feeds))
}

/**
 * Runs tasks one at a time. ONNX Runtime keeps a call's arguments on one WebAssembly stack across its awaits,
 * so calls must not interleave. Sharing the queue between requests is safe because no task waits for I/O or
 * a timer: it drains before workerd delivers another event, so no request waits on another's promise.
 */
function runExclusively<T>(task: () => Promise<T>): Promise<T> {
  const result = queue.then(task)
  queue = result.catch(() => undefined)
  return result
}

/**
 * Patches `WebAssembly.instantiate` while ONNX Runtime loads, so that its request to compile the marker gets
 * the module from the bundle. Workers cannot compile WebAssembly at run time, and the library has no option
 * to take a compiled module.
 */
async function withBundledBinary<T>(load: () => Promise<T>): Promise<T> {
  const original = WebAssembly.instantiate
  const instantiate = async (source: WebAssembly.Module, imports?: WebAssembly.Imports): Promise<unknown> => {
    const isMarker = source instanceof Uint8Array && source.length === BINARY_MARKER.length
    if (!isMarker) return original(source, imports)
    return { module: onnxModule, instance: new WebAssembly.Instance(onnxModule, imports) }
  }
  Object.assign(WebAssembly, { instantiate })
  try {
    return await load()
  } finally {
    Object.assign(WebAssembly, { instantiate: original })
  }
}
