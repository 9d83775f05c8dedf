import type { AccountStore, FollowedAccount } from '../../../engine/core/ports.ts'
import type { Shards } from './shards.ts'

/** This many ids fit in one bound value of SQLite, however long they are. */
const MAX_CHECKED = 1000

/** Replicas have the accounts, but only the primaries know who follows whom. */
export function accountStore(primaries: Shards, readFrom: Shards): AccountStore {
  return {
    async get(ids) {
      const accounts = await readFrom.scatter(ids, (shard, config, own) => shard.accounts(config, own))
      return new Map(accounts.map((account) => [account.id, account]))
    },

    async followedBy(friendIds, count) {
      const answers = await primaries.callAll((shard, config) => shard.followed(config, friendIds, count))
      // Every shard knows the most followed, but only an account's own shard knows who follows it.
      const accounts = new Map<string, FollowedAccount>()
      for (const account of answers.flat()) {
        if (account.byFriends >= (accounts.get(account.id)?.byFriends ?? 0)) accounts.set(account.id, account)
      }
      const best = [...accounts.values()]
        .sort((a, b) => b.byFriends - a.byFriends || b.followers - a.followers)
        .slice(0, MAX_CHECKED)
      const published = await findPublished(
        best.map(({ id }) => id),
        primaries,
      )
      return best.filter(({ id }) => published.has(id))
    },
  }
}

/** The accounts among these that have a profile or a post. Any shard may hold an account's only post. */
async function findPublished(ids: readonly string[], shards: Shards): Promise<Set<string>> {
  if (ids.length === 0) return new Set()
  const found = await shards.callAll((shard, config) => shard.findAccounts(config, ids))
  return new Set(found.flat().flatMap(({ id, isPublished }) => (isPublished ? id : [])))
}
