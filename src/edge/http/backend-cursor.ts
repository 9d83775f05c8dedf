// The cursors of the export and the change feed. They are not encrypted, because only the backend gets them
// and it may read everything.
import { base64url } from 'jose'
import type { z } from 'zod'
import { ApiError } from './errors.ts'

export function encodeBackendCursor(place: object): string {
  return base64url.encode(JSON.stringify(place))
}

/** `issuer` names the route in the error, as in "this export". */
export function decodeBackendCursor<Place>(cursor: string, schema: z.ZodType<Place>, issuer: string): Place {
  try {
    return schema.parse(JSON.parse(new TextDecoder().decode(base64url.decode(cursor))))
  } catch {
    throw new ApiError(400, 'invalid_cursor', `The cursor is not one that ${issuer} gave`)
  }
}
