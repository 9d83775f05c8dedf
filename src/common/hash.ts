const encoder = new TextEncoder()
/** A buffer that every call reuses for the text that it hashes. */
let bytes = new Uint8Array(1024)

/** Two independent 32-bit hashes of one id. Bloom filters and shard routing are built on them. */
export type HashPair = readonly [number, number]

/** MurmurHash3 (x86, 32-bit) of the text's UTF-8 bytes. Stored data depends on it: never change it. */
export function murmur3(text: string, seed = 0): number {
  return hashBytes(encode(text), seed)
}

export function hashPair(id: string): HashPair {
  const length = encode(id)
  return [hashBytes(length, 0), hashBytes(length, 1)]
}

/** A 53-bit hash of an id, for sets and tie-breaks that must stay small however long ids are. */
export function fingerprint(id: string): number {
  const length = encode(id)
  return joinHashes(hashBytes(length, 0), hashBytes(length, 1))
}

/** The fingerprint of the id with this pair of hashes. */
export function joinHashes(first: number, second: number): number {
  return (second >>> 11) * 2 ** 32 + first
}

/** Writes the text to `bytes` as UTF-8, and returns its length in bytes. */
function encode(text: string): number {
  // A UTF-16 unit takes at most three bytes.
  if (text.length * 3 > bytes.length) bytes = new Uint8Array(text.length * 3)
  // Copy ASCII directly. Most ids are ASCII, and a call to the encoder costs more than the hash.
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code > 0x7f) return encoder.encodeInto(text, bytes).written
    bytes[index] = code
  }
  return text.length
}

function hashBytes(length: number, seed: number): number {
  let hash = seed
  let block = 0
  for (let index = 0; index < length; index++) {
    block |= (bytes[index] ?? 0) << ((index & 3) * 8)
    if ((index & 3) < 3) continue
    hash = (Math.imul(rotateLeft(hash ^ scramble(block), 13), 5) + 0xe6546b64) | 0
    block = 0
  }
  return avalanche(hash ^ scramble(block) ^ length)
}

function scramble(block: number): number {
  return Math.imul(rotateLeft(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593)
}

function avalanche(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return (twice ^ (twice >>> 16)) >>> 0
}

function rotateLeft(value: number, bits: number): number {
  return (value << bits) | (value >>> (32 - bits))
}
