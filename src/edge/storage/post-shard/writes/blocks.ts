import type { Database } from '../../objects/database.ts'

/** Whether `userId` blocks `targetId`. A post that has not arrived has no author to block anybody. */
export function blocks(db: Database, userId: string | null, targetId: string): boolean {
  return (
    db.first('SELECT 1 FROM blocks WHERE user_id = ? AND target_id = ? AND active', userId, targetId) !==
    undefined
  )
}
