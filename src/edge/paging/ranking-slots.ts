// A ranking holds its candidates in memory while it waits for storage, and an isolate has 128 MB for all of its
// requests. So only a few first pages rank at once, and the others wait their turn with almost no memory.

const SLOTS = 12
const POLL_INTERVAL = 10
/** A request that is cancelled never gives its slot back, so a slot is lent for only this long. */
const LEASE = 5000

/** When each slot that is in use was taken. */
const leases = new Set<{ readonly takenAt: number }>()

/** Runs `rank` once a slot is free. It polls, since a request may not wait for a promise that another one settles. */
export async function inRankingSlot<T>(rank: () => Promise<T>): Promise<T> {
  while (!hasFreeSlot()) await scheduler.wait(POLL_INTERVAL)
  const lease = { takenAt: Date.now() }
  leases.add(lease)
  try {
    return await rank()
  } finally {
    leases.delete(lease)
  }
}

function hasFreeSlot(): boolean {
  for (const lease of leases) if (Date.now() - lease.takenAt > LEASE) leases.delete(lease)
  return leases.size < SLOTS
}
