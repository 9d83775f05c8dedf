import { CoreDataHydrator, defineFilter, defineHydrator, defineScorer, defineStream, z } from 'freshet/components'

export const TipsStream = defineStream({
  name: 'TipsStream',
  description: 'Tips for new readers, each shown once in a scroll.',
  config: z.object({ tips: z.array(z.string()) }),
  create({ tips }, node) {
    const shown = node.slot<number>()
    return ({ count, positions }) => {
      const start = shown.read(positions) ?? 0
      const elements = tips.slice(start, start + count).map((text, index) => ({
        kind: 'item' as const,
        id: `tip-${start + index}`,
        data: { text },
        cursor: shown.moveTo(start + index + 1),
      }))
      return { elements, exhausted: start + count >= tips.length }
    }
  },
})

declare module 'freshet/components' {
  interface Element {
    readonly words?: number
  }
}

export const WordCountHydrator = defineHydrator({
  name: 'WordCountHydrator',
  description: 'Counts the words of each post.',
  config: z.object({}),
  async hydrate(elements, { posts }) {
    const stored = await posts.get(elements.map(({ id }) => id))
    return elements.map(({ id }) => ({ id, words: stored.get(id)?.text?.split(/\s+/).length ?? 0 }))
  },
})

export const ShortPostFilter = defineFilter({
  name: 'ShortPostFilter',
  description: 'Removes posts with too few words.',
  config: z.object({ min_words: z.int().default(3) }),
  needs: [WordCountHydrator],
  reject: ({ words = 0 }, _context, { min_words }) => words < min_words && `has only ${words} words`,
})

export const QuestionScorer = defineScorer({
  name: 'QuestionScorer',
  description: 'Lifts questions.',
  config: z.object({ factor: z.number().default(2) }),
  needs: [CoreDataHydrator],
  score: ({ score = 1, view }, _context, { factor }) => (view?.content.text?.endsWith('?') ? score * factor : score),
})
