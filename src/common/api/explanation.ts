import { z } from 'zod'

const step = z.object({
  event: z.enum(['retrieved', 'passed_over', 'removed', 'duplicate', 'selected', 'not_selected']),
  component: z.string(),
  path: z.string().describe('The place in the template, or `gate` for the last gate.'),
  reason: z.string().optional(),
})

const scorerStep = z.object({
  component: z.string(),
  score: z.number().describe('The score after this scorer.'),
  multiplier: z.number().optional().describe('Absent where the scorer set a score of its own.'),
})

const actionTerm = z.object({
  action: z.string(),
  probability: z.number().describe('Seconds, for an action whose name ends in `_time`.'),
  weight: z.number(),
  contribution: z.number().describe('The probability times the weight.'),
})

const edgeTerm = z.object({
  term: z.string().describe("Its name, as a key of the template's EdgeScorer."),
  description: z.string(),
  value: z.number(),
  weight: z.number(),
  contribution: z.number().describe('The value times the weight. The edge score is e to the sum of these.'),
  advantage: z.number().describe("The contribution, less its mean over the ranking's candidates."),
})

const scores = z.object({
  total: z.number(),
  best: z.number().describe('The highest total in the same ranking, for scale.'),
  actions: z.array(actionTerm).describe('Largest first. Empty where no ranker predicted actions.'),
  terms: z
    .array(edgeTerm)
    .optional()
    .describe('The terms of the edge score, by the size of their advantage. Absent where no EdgeScorer ran.'),
  scorers: z.array(scorerStep).describe('In the order that they ran.'),
})

export const explanationSchema = z.object({
  outcome: z.enum(['served', 'filtered', 'outranked', 'not_retrieved', 'unknown_post']),
  component: z.string().optional().describe("For `filtered`, the filter's type."),
  reason: z.string(),
  rank: z.int().optional().describe('From 1. For `served` in the feed, for `outranked` by score.'),
  scores: scores.optional(),
  steps: z.array(step).describe('What happened to the post, in order.'),
  template: z.string(),
  degraded: z.array(z.string()),
})

export type Explanation = z.output<typeof explanationSchema>
export type Step = z.output<typeof step>
export type Scores = z.output<typeof scores>
export type ScorerStep = z.output<typeof scorerStep>
export type EdgeTermRow = z.output<typeof edgeTerm>
export type ActionTerm = z.output<typeof actionTerm>

/** The part of an explanation that says how things ended for the post. */
export type Finding = Pick<Explanation, 'outcome' | 'component' | 'reason' | 'rank' | 'scores'>
