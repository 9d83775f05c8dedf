import type * as Onnx from 'onnxruntime-web'
import type { Feeds } from './inputs.ts'

/** Runs a graph, and returns its outputs by name. */
export type Session = (feeds: Feeds) => Promise<Record<string, Float32Array>>

/** Loads an ONNX file. */
export type Runtime = (model: Uint8Array) => Promise<Session>

/** What onnxruntime-web and onnxruntime-node have in common. */
type OnnxLibrary = Pick<typeof Onnx, 'InferenceSession' | 'Tensor'>

export function onnxRuntime(
  library: OnnxLibrary,
  options: Onnx.InferenceSession.SessionOptions = {},
): Runtime {
  return async (model) => {
    const session = await library.InferenceSession.create(model, options)
    // Pass only the inputs that the graph declares. It has none for an embedding table that training left
    // empty.
    const wanted = new Set(session.inputNames)
    return async (feeds) => {
      const inputs = Object.entries(feeds)
        .filter(([name]) => wanted.has(name))
        .map(([name, { data, shape }]) => [
          name,
          new library.Tensor(data instanceof Int32Array ? 'int32' : 'float32', data, shape),
        ])
      const outputs = Object.entries(await session.run(Object.fromEntries(inputs)))
      return Object.fromEntries(outputs.map(([name, { data }]) => [name, data as Float32Array]))
    }
  }
}
