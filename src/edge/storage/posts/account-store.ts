import type { AccountStore, FollowedAccount } from '../../../engine/core/ports.ts'
import type { Shards } from './shards.ts'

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
      return [...accounts.values()]
    },
  }
}
