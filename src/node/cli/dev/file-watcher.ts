import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

/** Editors keep swap files and backups beside the file that is open. */
const IGNORED = /^[.#]|~$|^node_modules$/

/**
 * Finds changed files by polling their modification times. Unlike `fs.watch`, this also works for a
 * file that does not exist yet, for one that an editor saves by renaming, and in a container's mount.
 */
export class FileWatcher {
  readonly #versions = new Map<string, string>()

  /** Starts to watch a file, or a folder with all that it holds. */
  add(path: string): void {
    if (!this.#versions.has(path)) this.#versions.set(path, versionOf(path))
  }

  /** Whether anything was added, edited or removed since the last call. */
  poll(): boolean {
    let changed = false
    for (const [path, before] of this.#versions) {
      const now = versionOf(path)
      changed ||= now !== before
      this.#versions.set(path, now)
    }
    return changed
  }
}

function versionOf(path: string): string {
  try {
    const stats = statSync(path)
    if (!stats.isDirectory()) return `${stats.mtimeMs} ${stats.size}`
    const names = readdirSync(path).filter((name) => !IGNORED.test(name))
    return names.map((name) => `${name} ${versionOf(join(path, name))}`).join('\n')
  } catch {
    return 'missing'
  }
}
