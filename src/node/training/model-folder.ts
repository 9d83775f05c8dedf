import { existsSync } from 'node:fs'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { MANIFEST_FILE } from '../../common/model/manifest.ts'
import { OnnxTowers } from '../../common/model/towers.ts'
import type { ModelFiles, Towers } from '../../common/model/types.ts'
import { nodeRuntime } from './node-runtime.ts'

export async function writeModel(folder: string, { manifest, files }: ModelFiles): Promise<void> {
  await mkdir(folder, { recursive: true })
  for (const [name, file] of Object.entries(files)) await writeFile(join(folder, name), new Uint8Array(file))
  await writeFile(join(folder, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`)
}

export async function readModel(folder: string): Promise<ModelFiles> {
  if (!existsSync(folder)) throw new Error(`${folder} is not a model: there is no such folder`)
  const names = await readdir(folder)
  if (!names.includes(MANIFEST_FILE)) throw new Error(`${folder} is not a model: it has no ${MANIFEST_FILE}`)
  const files: Record<string, ArrayBuffer> = {}
  for (const name of names.filter((file) => file.endsWith('.onnx'))) {
    files[name] = new Uint8Array(await readFile(join(folder, name))).buffer
  }
  return { manifest: JSON.parse(await readFile(join(folder, MANIFEST_FILE), 'utf8')), files }
}

/** Loads the towers of a model folder to run in Node. */
export async function loadTowers(folder: string): Promise<Towers> {
  return new OnnxTowers(await readModel(folder), nodeRuntime())
}
