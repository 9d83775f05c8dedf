/**
 * A temporary failure of something that a correct page depends on, such as the viewer's blocks. No component
 * catches it. The request fails with a 503, and the client can send the same cursor again later.
 */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError'
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
