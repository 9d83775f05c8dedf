/** The most that one request may carry. Each keeps a stored row far below Cloudflare's 2 MB. */
export const LIMITS = {
  bodyBytes: 8 * 1024 * 1024,
  events: 1000,
  idBytes: 256,
  nameBytes: 1024,
  textBytes: 64 * 1024,
  dataBytes: 64 * 1024,
  dataDepth: 32,
  keywordBytes: 256,
  actionBytes: 64,
  seenIds: 10_000,
} as const

/** The size of a stored Bloom filter of seen posts, and so of an exported one. */
export const SEEN_FILTER_BYTES = 12_288
