import { z } from 'zod'
import { similarity } from '../../../common/model/vectors.ts'
import type { Element } from '../../core/element.ts'
import { byScore, defineScorer } from '../../pipeline/scorer.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

const config = z.object({
  pool: z.int().min(1).max(500).default(150).describe('How many of the best candidates take part.'),
  size: z
    .int()
    .min(1)
    .max(200)
    .default(50)
    .describe("How many keep their score. Make it the selector's size too."),
  theta: z
    .number()
    .min(0)
    .max(0.99)
    .default(0.65)
    .describe('Near 1 the score decides, and near 0 variety does.'),
})

/** A candidate that adds less than this is as good as a copy of those already picked. */
const MIN_GAIN = 1e-6

export const DppScorer = defineScorer({
  name: 'DppScorer',
  description:
    'Picks posts that score well and differ in their vectors, by a determinantal point process. The others get 0. Put it last.',
  config,
  needs: [CoreDataHydrator],
  create: (config) => ({
    score(candidates) {
      const picked = pickDiverse(byScore(candidates).slice(0, config.pool), config)
      return candidates.map((candidate) => ({
        id: candidate.id,
        score: picked.has(candidate) ? undefined : 0,
      }))
    },
  }),
})

interface Contender {
  readonly element: Element
  readonly quality: number
  /** Its row of the Cholesky factor of the kernel, one entry per pick so far. */
  readonly row: number[]
  /** The factor by which picking it would grow the determinant. */
  gain: number
}

/** Greedy, with the kernel L[i][j] = quality[i] * quality[j] * cosine[i][j]. */
function pickDiverse(ranked: readonly Element[], { size, theta }: z.output<typeof config>): Set<Element> {
  const best = ranked[0]?.score || 1
  const alpha = theta / (2 * (1 - theta))
  let contenders = ranked.map((element): Contender => {
    const quality = Math.exp((alpha * (element.score ?? 0)) / best)
    return { element, quality, row: [], gain: quality ** 2 }
  })

  const picked = new Set<Element>()
  while (picked.size < size && contenders.length > 0) {
    const pick = contenders.reduce((most, next) => (next.gain > most.gain ? next : most))
    picked.add(pick.element)
    for (const other of contenders) {
      if (other === pick) continue
      const kernel = pick.quality * other.quality * cosine(pick.element, other.element)
      const explained = pick.row.reduce((sum, entry, index) => sum + entry * (other.row[index] ?? 0), 0)
      const entry = (kernel - explained) / Math.sqrt(pick.gain)
      other.row.push(entry)
      other.gain -= entry ** 2
    }
    contenders = contenders.filter((other) => other !== pick && other.gain > MIN_GAIN * other.quality ** 2)
  }
  return picked
}

/** A post without a vector is like no other. */
function cosine(a: Element, b: Element): number {
  const [first, second] = [a.view?.content.vector, b.view?.content.vector]
  return first && second ? similarity(first, second) : 0
}
