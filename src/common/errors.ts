/**
 * Something that the page cannot be right without is down for now. No component works around it:
 * the request fails, and the same cursor loses nothing once the fault clears.
 */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError'
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
