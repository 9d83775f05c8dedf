import { decode, encode } from 'cborg'
import type { SavedElement } from '../../engine/core/element.ts'

/** What is kept of a page once it is served. */
export interface PageRecord {
  /** Of the request that it answered. Null for a degraded page, which a retry should do better. */
  readonly digest: number | null
  readonly template: string
  /** Set for a preview or a trace, which the viewer never saw. */
  readonly isTrial?: boolean
  readonly elements: readonly SavedElement[]
  readonly cursor: string | null
  /** Fingerprints of all that the scroll has served, this page included. */
  readonly served: readonly number[]
}

export function encodeRecord(record: PageRecord): Uint8Array {
  return encode({ ...record, served: new Uint8Array(Float64Array.from(record.served).buffer) })
}

export function decodeRecord(bytes: Uint8Array): PageRecord {
  const record: Omit<PageRecord, 'served'> & { served: Uint8Array } = decode(bytes)
  return { ...record, served: [...new Float64Array(Uint8Array.from(record.served).buffer)] }
}
