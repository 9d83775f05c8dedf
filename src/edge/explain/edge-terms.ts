import type { EdgeTermRow } from '../../common/api/explanation.ts'
import { EDGE_TERMS, TERM_SPECS } from '../../common/model/edge-terms.ts'
import type { Element } from '../../engine/core/element.ts'

/** Breaks a post's edge score into its terms. Those that set it furthest apart from the other candidates come first. */
export function explainEdgeScore(
  { edgeParts }: Element,
  candidates: readonly Element[],
): EdgeTermRow[] | undefined {
  if (!edgeParts) return undefined
  const all = candidates.flatMap((candidate) => candidate.edgeParts?.terms ?? [])
  const rows = EDGE_TERMS.map((term): EdgeTermRow => {
    const value = edgeParts.terms[term]
    const weight = edgeParts.weights[term]
    const mean = all.reduce((sum, terms) => sum + terms[term], 0) / all.length
    const description = TERM_SPECS[term].label
    return {
      term,
      description,
      value,
      weight,
      contribution: value * weight,
      advantage: (value - mean) * weight,
    }
  })
  return rows.sort((a, b) => Math.abs(b.advantage) - Math.abs(a.advantage))
}
