import {
  type BudgetState,
  spendOnExample,
  UNUSED_BUDGET,
} from '../../../../common/learning/example-budget.ts'
import type { Change } from '../../ingest/change.ts'
import type { Database } from '../../objects/database.ts'

/** An action that the feed is to learn from. */
export interface ExampleAction {
  readonly userId: string
  readonly postId: string
  readonly at: number
}

/** Takes from this shard's learning budget, for as many of the users' first actions as it has room for. */
export function chooseExamples(
  db: Database,
  firstActions: readonly Change<'action'>[],
  shardCount: number,
): ExampleAction[] {
  const chosen: ExampleAction[] = []
  for (const { user_id: userId, post_id: postId, at, arrivedAt } of firstActions) {
    const stored = db.meta<string>('example_budget')
    const budget: BudgetState = stored === undefined ? UNUSED_BUDGET : JSON.parse(stored)
    const spent = spendOnExample(budget, userId, arrivedAt, shardCount)
    if (!spent) continue
    db.setMeta('example_budget', JSON.stringify(spent))
    chosen.push({ userId, postId, at: Math.min(at, arrivedAt) })
  }
  return chosen
}
