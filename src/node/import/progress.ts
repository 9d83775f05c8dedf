import { SingleBar } from 'cli-progress'

const PLAIN_INTERVAL_MS = 5000

/** Shows progress on standard error: as a bar on a terminal, and otherwise as a line every few seconds. */
export class Progress implements Disposable {
  #bar: SingleBar | undefined
  #label = ''
  #total: number | undefined
  #done = 0
  #lastLine = 0

  get done(): number {
    return this.#done
  }

  begin(label: string, total?: number): void {
    this.end()
    this.#label = label
    this.#total = total
    this.#done = 0
    this.#lastLine = Date.now()
    if (!process.stderr.isTTY) return
    const format =
      total === undefined ? '{value} events' : '{bar} {value} of {total} events, {eta_formatted} left'
    this.#bar = new SingleBar({
      format: `${label} ${format}`,
      barsize: 24,
      barCompleteChar: '█',
      barIncompleteChar: '░',
      etaBuffer: 50,
      clearOnComplete: true,
      // Leave line wrapping on, because an interrupted import could not turn it back on.
      linewrap: true,
    })
    this.#bar.start(total ?? 0, 0)
  }

  update(done: number): void {
    this.#done = done
    this.#bar?.update(done)
    if (this.#bar || Date.now() - this.#lastLine < PLAIN_INTERVAL_MS) return
    this.#lastLine = Date.now()
    this.log(`${this.#label} ${done}${this.#total === undefined ? '' : ` of ${this.#total}`} events`)
  }

  /** Prints a line above the bar. */
  log(line: string): void {
    this.#bar?.stop()
    console.error(line)
    this.#bar?.start(this.#total ?? 0, this.#done)
  }

  end(): void {
    this.#bar?.stop()
    this.#bar = undefined
  }

  [Symbol.dispose](): void {
    this.end()
  }
}
