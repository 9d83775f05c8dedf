import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { onTestFinished } from 'vitest'

/** The command line of this checkout's `freshet`. */
export const FRESHET = [process.execPath, resolve('src/node/cli/main.ts')]

/** Makes a temporary folder that holds these files, and removes it after the test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'freshet-project-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFiles(folder, files)
  return folder
}

/** Makes a checkout that shares this one's code and packages, and has these templates and components. */
export function checkoutWith(files) {
  const folder = folderWith(files)
  for (const path of ['src', 'package.json']) cpSync(path, join(folder, path), { recursive: true })
  for (const path of ['node_modules', 'models']) symlinkSync(resolve(path), join(folder, path))
  cpSync('wrangler.toml', join(folder, 'wrangler.toml'), { force: false })
  return folder
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }
}
