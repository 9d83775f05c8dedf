import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { onnxRuntime, type Runtime } from '../../common/model/runtime.ts'
import { VectorIndex } from '../../common/model/vector-index.ts'

/**
 * Rounds denormal numbers to zero. The Adam moments of an unused row decay into them, and CPUs are very slow
 * on them.
 */
const FLUSH_DENORMALS = { session: { set_denormal_as_zero: '1' } }

/**
 * Runs models with onnxruntime-node. It is loaded on first use, so that commands without a model do not need
 * its binary.
 */
export function nodeRuntime(threads = 1): Runtime {
  return async (model) => {
    process.env.ORT_DISABLE_TELEMETRY ??= '1'
    const library = await import('onnxruntime-node')
    const options = { intraOpNumThreads: threads, logSeverityLevel: 3, extra: FLUSH_DENORMALS } as const
    return onnxRuntime(library, options)(model)
  }
}

/** Makes the same vector index that the shards use, to run in Node. */
export function nodeIndex(dimensions: number): VectorIndex {
  const kernel = readFileSync(join(import.meta.dirname, '../../common/model/scan.wasm'))
  return new VectorIndex(Reflect.construct(WebAssembly.Module, [kernel]), dimensions)
}
