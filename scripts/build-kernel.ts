// Assembles the WebAssembly kernel that scans post vectors. The result is committed, and a test compares the
// two.
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import loadWabt from 'wabt'

const SOURCE = join(import.meta.dirname, '../src/common/model/scan.wat')
export const KERNEL_PATH = join(import.meta.dirname, '../src/common/model/scan.wasm')

/** Assembles the scan kernel from its source. */
export async function assembleKernel(): Promise<Uint8Array> {
  const wabt = await loadWabt()
  const module = wabt.parseWat('scan.wat', await readFile(SOURCE, 'utf8'), { simd: true })
  try {
    module.validate()
    return module.toBinary({}).buffer
  } finally {
    module.destroy()
  }
}

if (import.meta.main) await writeFile(KERNEL_PATH, await assembleKernel())
