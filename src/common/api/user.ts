import { z } from 'zod'
import { author } from './page.ts'

export const profileViewer = z.object({
  following: z.boolean(),
  followed_by: z.boolean(),
  requested: z.boolean().describe('Whether the reader has asked to follow, and is not approved yet.'),
  blocking: z.boolean(),
  muting: z.boolean(),
})

/** The header of a profile page. */
export const userProfile = author.extend({
  following: z.int().describe('How many accounts this one follows.'),
  private: z.boolean(),
  viewer: profileViewer.optional().describe('How the signed-in reader relates to the account.'),
})

export type UserProfile = z.output<typeof userProfile>
