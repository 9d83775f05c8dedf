import type { DatedReport } from './reports.ts'

/** Where unsent reports are saved. Both `localStorage` and React Native's `AsyncStorage` have this shape. */
export interface ReportStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>
  setItem(key: string, value: string): unknown
}

/** Holds the reports that the server has not confirmed yet, in memory and with a copy in storage. */
export class Backlog {
  readonly #storage: ReportStorage | undefined
  readonly #key: string
  readonly #onError: (error: unknown) => void
  /** The reports, keyed by their JSON. Storage holds one line of the same JSON for each. */
  readonly #reports = new Map<string, DatedReport>()
  /** Reports that were removed from memory but may still be in storage, and must not be read back. */
  readonly #removed = new Set<string>()
  #runningSync: Promise<void> = Promise.resolve()
  #nextSync: Promise<void> | undefined

  constructor(storage: ReportStorage | undefined, key: string, onError: (error: unknown) => void) {
    this.#storage = storage
    this.#key = key
    this.#onError = onError
  }

  get size(): number {
    return this.#reports.size
  }

  /** All the reports, oldest first. */
  get reports(): DatedReport[] {
    return Array.from(this.#reports.values()).sort((a, b) => a.at - b.at)
  }

  add(report: DatedReport): void {
    this.#reports.set(JSON.stringify(report), report)
  }

  remove(reports: readonly DatedReport[]): void {
    for (const report of reports) {
      const line = JSON.stringify(report)
      this.#reports.delete(line)
      if (this.#storage) this.#removed.add(line)
    }
  }

  /**
   * Merges memory and storage. All the calls made while one merge runs are served by a single further merge.
   */
  sync(): Promise<void> {
    this.#nextSync ??= this.#runningSync.then(() => {
      this.#nextSync = undefined
      this.#runningSync = this.#merge().catch(this.#onError)
      return this.#runningSync
    })
    return this.#nextSync
  }

  /** Reads before it writes, since an earlier run of the app or another tab may have left reports. */
  async #merge(): Promise<void> {
    if (!this.#storage) return
    const stored = (await this.#storage.getItem(this.#key)) ?? ''
    for (const report of stored.split('\n').flatMap(reportsIn)) {
      if (!this.#removed.has(JSON.stringify(report))) this.add(report)
    }
    const removed = Array.from(this.#removed)
    const text = Array.from(this.#reports.keys()).join('\n')
    if (text !== stored) await this.#storage.setItem(this.#key, text)
    for (const line of removed) this.#removed.delete(line)
  }
}

/** Parses one stored line. A damaged line is skipped, so that the other reports survive. */
function reportsIn(line: string): DatedReport[] {
  try {
    const report = JSON.parse(line)
    return typeof report.at === 'number' ? [report] : []
  } catch {
    return []
  }
}
