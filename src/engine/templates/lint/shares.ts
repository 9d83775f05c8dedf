import type { Feed } from '../catalog.ts'
import type { Problem, YamlFile } from '../yaml-file.ts'

/** Allows for shares such as 33.3, 33.3 and 33.3. */
const TOLERANCE = 0.11

/** Warns if a feed's shares do not add up to 100. They are relative weights, but people read them as percentages. */
export function lintShares(feedsFile: YamlFile, { name, templates }: Feed): Problem[] {
  const shares = Object.entries(templates)
  const total = shares.reduce((sum, [, share]) => sum + share, 0)
  if (Math.abs(total - 100) <= TOLERANCE) return []
  const actual = shares.map(([template, share]) => `${template} gets ${rounded((100 * share) / total)}%`)
  const message = `the shares add up to ${rounded(total)} and not 100, so ${actual.join(', ')}.`
  return [feedsFile.problem(['feeds', name, 'templates'], message)]
}

function rounded(value: number): number {
  return Number(value.toPrecision(4))
}
