import { z } from 'zod'

/** One thing wrong with a request. */
export const issue = z.object({
  index: z.int().optional().describe('The index of the event in its batch.'),
  field: z.string().optional(),
  message: z.string(),
  file: z.string().optional().describe('The template file that has the mistake.'),
  line: z.int().optional(),
  path: z.string().optional().describe('The keys that lead to the mistake, joined by dots.'),
})

export const problem = z.object({
  // This is a string and not an enum, so that a new code does not break the apps that are already installed.
  code: z.string().describe('Such as invalid_cursor, unauthorized or rate_limited.'),
  message: z.string(),
  issues: z.array(issue).optional(),
})

export const errorBody = z.object({ error: problem })

export type Issue = z.output<typeof issue>
export type ErrorBody = z.output<typeof errorBody>
