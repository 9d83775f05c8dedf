import { murmur3 } from '../../common/hash.ts'
import type { Feed } from './catalog.ts'

/**
 * Picks a viewer's template by weighted rendezvous hashing: each template draws a number for the
 * viewer, scaled by its weight, and the best draw wins. The draws never change, so a template whose
 * weight grows keeps its viewers, and the order of the list does not matter.
 */
export function assignTemplate(
  { name: feed, templates }: Pick<Feed, 'name' | 'templates'>,
  viewerKey: string,
): string {
  const draws = Object.entries(templates).map(([template, weight]) => {
    const uniform = (murmur3(JSON.stringify([feed, template, viewerKey])) + 0.5) / 2 ** 32
    return { template, draw: weight / -Math.log(uniform) }
  })
  return draws.reduce((best, next) => (next.draw > best.draw ? next : best)).template
}
