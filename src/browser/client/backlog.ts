import type { DatedReport } from './reports.ts'

/** `localStorage` and React Native's `AsyncStorage` both fit. */
export interface ReportStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>
  setItem(key: string, value: string): unknown
}

/** The reports that the server has not confirmed, in memory and in storage. */
export class Backlog {
  readonly #storage: ReportStorage | undefined
  readonly #key: string
  readonly #onError: (error: unknown) => void
  /** By their JSON, which is also how they are told apart in storage. */
  readonly #reports = new Map<string, DatedReport>()
  /** Removed here, but perhaps still in storage. */
  readonly #removed = new Set<string>()
  #running: Promise<void> = Promise.resolve()
  #waiting: Promise<void> | undefined

  constructor(storage: ReportStorage | undefined, key: string, onError: (error: unknown) => void) {
    this.#storage = storage
    this.#key = key
    this.#onError = onError
  }

  get size(): number {
    return this.#reports.size
  }

  /** Oldest first. */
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

  /** Makes memory and storage agree. Calls that come while one runs share the next. */
  sync(): Promise<void> {
    this.#waiting ??= this.#running.then(() => {
      this.#waiting = undefined
      this.#running = this.#merge().catch(this.#onError)
      return this.#running
    })
    return this.#waiting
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

/** A damaged line loses only itself. */
function reportsIn(line: string): DatedReport[] {
  try {
    const report = JSON.parse(line)
    return typeof report.at === 'number' ? [report] : []
  } catch {
    return []
  }
}
