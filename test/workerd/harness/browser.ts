import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']

/** `CHROMIUM` if it is set, else the first browser on the PATH. */
function findBrowser() {
  const folders = process.env.PATH?.split(delimiter) ?? []
  const paths = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)))
  return process.env.CHROMIUM || paths.find((path) => existsSync(path))
}

export const executablePath = findBrowser()
if (!executablePath) console.warn('Skipping the browser tests: put chromium on the PATH, or set CHROMIUM.')
