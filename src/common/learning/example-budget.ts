// Decides which actions become examples. It bounds what learning costs, and any one account's share of it.
// Each shard keeps its own part of the budget, so that no single object hears of every action.
import { murmur3 } from '../hash.ts'

export interface BudgetState {
  /** When the examples so far will have been paid for. It runs ahead of the clock during a burst. */
  readonly paidUntil: number
  /** The latest examples, oldest first. An account is a short hash, which many users share. */
  readonly recent: readonly (readonly [account: number, at: number])[]
}

export const UNUSED_BUDGET: BudgetState = { paidUntil: 0, recent: [] }

/** A deployment learns from one action in this many milliseconds, after a first burst. */
const INTERVAL = 15_000
const BURST = 500

/** An account gives at most this many examples in a day, unless they are under 1% of those since its first. */
const PER_ACCOUNT = 4
const MAX_SHARE = 0.01
const DAY = 24 * 3_600_000
const ACCOUNT_HASHES = 2 ** 16

/** Gives the budget after one more example from this user, or undefined where it has no room for one. */
export function spendOnExample(
  state: BudgetState,
  userId: string,
  now: number,
  shardCount: number,
): BudgetState | undefined {
  const paidUntil = Math.max(now, state.paidUntil) + INTERVAL * shardCount
  if (paidUntil > now + BURST * INTERVAL) return undefined

  const allowance = Math.max(1, Math.floor(PER_ACCOUNT / shardCount))
  const recent = state.recent.filter(([, at]) => at > now - DAY).slice(-allowance / MAX_SHARE)
  const account = murmur3(userId) % ACCOUNT_HASHES
  if (recent.filter(([other]) => other === account).length >= allowance) return undefined
  return { paidUntil, recent: [...recent, [account, Math.floor(now)]] }
}
