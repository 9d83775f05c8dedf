import type { Caller } from './auth.ts'
import { ApiError } from './errors.ts'
import type { Settings } from './settings.ts'

/** Throws a 429 for a phone or a signed-out caller past its limit. The backend has none. */
export async function limitRate(caller: Caller, request: Request, settings: Settings): Promise<void> {
  const { FRESHET_VIEWER_LIMIT: byViewer, FRESHET_SIGNED_OUT_LIMIT: byAddress } = settings
  if (caller.role === 'viewer' && byViewer) await count(byViewer, caller.viewerId, 'for this viewer')
  if (caller.role === 'signed_out' && byAddress) {
    // Cloudflare sets this header itself. A call through a service binding may have none.
    const address = request.headers.get('CF-Connecting-IP')
    if (address) await count(byAddress, networkOf(address), 'from this address')
  }
}

async function count(limiter: RateLimit, key: string, whose: string): Promise<void> {
  // A limiter that is down must not take the feeds with it.
  const { success } = await limiter.limit({ key }).catch(() => ({ success: true }))
  if (!success) throw new ApiError(429, 'rate_limited', `There were too many requests ${whose}`)
}

/** One IPv6 subscriber can use any address of a /64, so those count as one. */
function networkOf(address: string): string {
  if (address.includes('.')) return address
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean))
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0')
  const groups = [...head, ...zeros, ...tail].map((group) => Number.parseInt(group, 16).toString(16))
  return groups.slice(0, 4).join(':')
}
