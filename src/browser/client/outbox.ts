import { Backlog, type ReportStorage } from './backlog.ts'
import { FreshetError } from './error.ts'
import type { DatedReport, Report } from './reports.ts'
import { backoffMs, type Transport } from './transport.ts'

export interface OutboxOptions {
  /** Keeps unsent reports across restarts. Without it they are kept in memory. */
  readonly storage?: ReportStorage | undefined
  /** How many milliseconds to collect reports before sending them. The default is 2,000. */
  readonly batchMs?: number | undefined
  /**
   * Called when something fails in the background. `dropped` holds any reports that were discarded as a
   * result.
   */
  readonly onError?: ((error: unknown, dropped: readonly Report[]) => void) | undefined
}

/** These two limits keep a batch under the server's limit on a body, even with ids of the greatest length. */
const REPORTS_PER_BATCH = 200
const IDS_PER_REPORT = 100

const MAX_REPORTS = 5000
const MAX_PAUSE_MS = 60_000

/** Sends one viewer's reports in batches, and keeps each until the server has confirmed or rejected it. */
export class Outbox {
  readonly #transport: Transport
  readonly #viewer: string
  readonly #options: OutboxOptions
  readonly #backlog: Backlog
  #lastTime = 0
  #failures = 0
  #isClosed = false
  #timer: ReturnType<typeof setTimeout> | undefined
  #flushing: Promise<boolean> | undefined

  constructor(transport: Transport, viewer: string, storageKey: string, options: OutboxOptions) {
    this.#transport = transport
    this.#viewer = viewer
    this.#options = options
    this.#backlog = new Backlog(options.storage, storageKey, (error) => options.onError?.(error, []))
    void this.#backlog.sync().then(() => this.#schedule())
  }

  get size(): number {
    return this.#backlog.size
  }

  add(report: Report): void {
    for (const part of splitReport(report)) {
      // Give each report a later time than the last, so that the server can order a like and its undo.
      this.#lastTime = Math.max(Date.now(), this.#lastTime + 1)
      this.#backlog.add({ ...part, user_id: this.#viewer, at: this.#lastTime })
    }
    if (this.size > MAX_REPORTS) this.#makeRoom()
    void this.#backlog.sync()
    this.#schedule()
  }

  flush(): Promise<boolean> {
    this.#flushing ??= this.#drain()
    return this.#flushing
  }

  close(): Promise<void> {
    this.#isClosed = true
    this.#cancelTimer()
    return this.#backlog.sync()
  }

  async #drain(): Promise<boolean> {
    try {
      await this.#backlog.sync()
      while (this.size > 0) await this.#send(this.#backlog.reports.slice(0, REPORTS_PER_BATCH))
      this.#failures = 0
      this.#cancelTimer()
      return true
    } catch (error) {
      this.#cancelTimer()
      this.#schedule(backoffMs(error, this.#failures++, MAX_PAUSE_MS))
      this.#options.onError?.(error, [])
      return false
    } finally {
      this.#flushing = undefined
    }
  }

  async #send(events: DatedReport[]): Promise<void> {
    try {
      await this.#transport.send({
        path: '/v1/events',
        body: JSON.stringify({ events }),
        expects: 'accepted',
      })
      this.#backlog.remove(events)
    } catch (error) {
      // Drop the invalid reports. One of them fails its whole batch, and would otherwise block the queue for
      // ever.
      const invalid = events.filter((_, index) => isRejected(index, error))
      if (invalid.length === 0) throw error
      this.#drop(invalid, error)
    }
    await this.#backlog.sync()
  }

  /**
   * Drops the oldest reports, `seen` ones first. Losing one of those only repeats a post, which is better
   * than losing a block.
   */
  #makeRoom(): void {
    const { reports } = this.#backlog
    const seen = reports.filter(({ type }) => type === 'seen')
    const others = reports.filter(({ type }) => type !== 'seen')
    const full = new FreshetError({ code: 'queue_full', message: `Over ${MAX_REPORTS} reports are unsent` })
    this.#drop([...seen, ...others].slice(0, reports.length - MAX_REPORTS), full)
  }

  #drop(reports: DatedReport[], error: unknown): void {
    this.#backlog.remove(reports)
    this.#options.onError?.(error, reports)
  }

  #schedule(delay = this.#options.batchMs ?? 2000): void {
    if (this.#isClosed || this.#timer !== undefined || this.size === 0) return
    this.#timer = setTimeout(() => void this.flush(), delay)
  }

  #cancelTimer(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer)
    this.#timer = undefined
  }
}

function splitReport(report: Report): Report[] {
  if (report.type !== 'seen') return [report]
  const parts: Report[] = []
  for (let start = 0; start < report.post_ids.length; start += IDS_PER_REPORT) {
    parts.push({ type: 'seen', post_ids: report.post_ids.slice(start, start + IDS_PER_REPORT) })
  }
  return parts
}

function isRejected(index: number, error: unknown): boolean {
  if (!(error instanceof FreshetError)) return false
  return error.code === 'too_large' || error.issues.some((issue) => issue.index === index)
}
