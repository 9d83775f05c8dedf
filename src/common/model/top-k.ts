export interface Scored {
  readonly slot: number
  readonly score: number
}

/** Keeps the highest scores of those offered, in a heap with the worst on top. The lower slot wins a tie. */
export class TopK {
  /** What a score must beat to get in, when slots are offered in ascending order. */
  bar = Number.NEGATIVE_INFINITY
  readonly #slots: Int32Array
  readonly #scores: Float64Array

  constructor(count: number) {
    this.#slots = new Int32Array(count)
    // Places that nothing has taken yet are the worst of all, so the heap is always full.
    this.#scores = new Float64Array(count).fill(Number.NEGATIVE_INFINITY)
  }

  /** Replaces the worst. `score` must be above the bar. */
  offer(slot: number, score: number): void {
    const [slots, scores] = [this.#slots, this.#scores]
    let place = 0
    for (let child = 1; child < scores.length; child = place * 2 + 1) {
      if (child + 1 < scores.length && this.#isWorse(child + 1, scores[child] ?? 0, slots[child] ?? 0))
        child += 1
      if (!this.#isWorse(child, score, slot)) break
      scores[place] = scores[child] ?? 0
      slots[place] = slots[child] ?? 0
      place = child
    }
    scores[place] = score
    slots[place] = slot
    this.bar = scores[0] ?? score
  }

  /** Best first. */
  best(): Scored[] {
    const all = Array.from(this.#scores, (score, place) => ({ slot: this.#slots[place] ?? 0, score }))
    const kept = all.filter(({ score }) => score > Number.NEGATIVE_INFINITY)
    return kept.sort((a, b) => b.score - a.score || a.slot - b.slot)
  }

  #isWorse(place: number, score: number, slot: number): boolean {
    const own = this.#scores[place] ?? 0
    return own < score || (own === score && (this.#slots[place] ?? 0) > slot)
  }
}
