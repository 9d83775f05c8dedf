import { messageOf } from '../../common/errors.ts'
import { onnxRuntime, type Session } from '../../common/model/runtime.ts'

export const DEVICES = ['auto', 'cuda', 'cpu'] as const

export type Device = (typeof DEVICES)[number]

export interface Loaded {
  readonly session: Session
  /** Where the model runs, in words. */
  readonly device: string
}

/** The log level for fatal errors only. At a lower one, a machine without CUDA logs a long error. */
const FATAL = 4

/**
 * Loads the model on the first of CUDA, the CPU and WebAssembly that works. WebAssembly needs no native
 * binary, so it works where onnxruntime-node is not installed.
 */
export async function loadSession(graph: Uint8Array, wanted: Device): Promise<Loaded> {
  process.env.ORT_DISABLE_TELEMETRY ??= '1'
  if (wanted !== 'cpu') {
    try {
      return { session: await native(graph, 'cuda'), device: 'CUDA' }
    } catch (error) {
      if (wanted === 'cuda') throw new Error(`The model cannot run on CUDA here: ${messageOf(error)}`)
    }
  }
  try {
    return { session: await native(graph, 'cpu'), device: 'the CPU' }
  } catch {
    return { session: await webAssembly(graph), device: 'the CPU, in WebAssembly' }
  }
}

async function native(graph: Uint8Array, provider: 'cuda' | 'cpu'): Promise<Session> {
  const library = await import('onnxruntime-node')
  library.env.logLevel = 'fatal'
  return onnxRuntime(library, {
    executionProviders: [provider],
    intraOpNumThreads: 1,
    logSeverityLevel: FATAL,
  })(graph)
}

async function webAssembly(graph: Uint8Array): Promise<Session> {
  const library = await import('onnxruntime-web')
  library.env.wasm.numThreads = 1
  const session = await onnxRuntime(library, { executionProviders: ['wasm'] })(graph)
  // Run one call at a time, because the library keeps a call's arguments on one shared stack.
  let queue: Promise<unknown> = Promise.resolve()
  return (feeds) => {
    const result = queue.then(() => session(feeds))
    queue = result.catch(() => undefined)
    return result
  }
}
