import type { Caller } from './auth.ts'
import { ApiError } from './errors.ts'
import type { Settings } from './settings.ts'

/** Throws a 429 if a viewer or a signed-out caller is over the rate limit. The backend is not limited. */
export async function limitRate(caller: Caller, request: Request, settings: Settings): Promise<void> {
  const { FRESHET_VIEWER_LIMIT: byViewer, FRESHET_SIGNED_OUT_LIMIT: byAddress } = settings
  if (caller.role === 'viewer' && byViewer) await countRequest(byViewer, caller.viewerId, 'for this viewer')
  if (caller.role === 'signed_out' && byAddress) {
    // Cloudflare sets this header itself. A call through a service binding may have none.
    const address = request.headers.get('CF-Connecting-IP')
    if (address) await countRequest(byAddress, networkOf(address), 'from this address')
  }
}

async function countRequest(limiter: RateLimit, key: string, whose: string): Promise<void> {
  // Allow the request if the limiter fails, so that its outage does not stop the feeds.
  const { success } = await limiter.limit({ key }).catch(() => ({ success: true }))
  if (!success) throw new ApiError(429, 'rate_limited', `There were too many requests ${whose}`)
}

/**
 * The key to limit by: an IPv4 address, or the /64 prefix of an IPv6 one, since one subscriber has a whole
 * /64.
 */
function networkOf(address: string): string {
  if (address.includes('.')) return address
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean))
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0')
  const groups = [...head, ...zeros, ...tail].map((group) => Number.parseInt(group, 16).toString(16))
  return groups.slice(0, 4).join(':')
}
