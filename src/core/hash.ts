const encoder = new TextEncoder()
const scratch = new Uint8Array(1024)

/** Two independent 32-bit hashes of one id. Bloom filters and shard routing are built on them. */
export type HashPair = readonly [number, number]

/** MurmurHash3 (x86, 32-bit) of the text's UTF-8 bytes. Stored data depends on it: never change it. */
export function murmur3(text: string, seed = 0): number {
  return hashBytes(utf8(text), seed)
}

export function hashPair(id: string): HashPair {
  const bytes = utf8(id)
  return [hashBytes(bytes, 0), hashBytes(bytes, 1)]
}

/** A 53-bit stand-in for an id, for sets and tie-breaks that must stay small however long ids are. */
export function fingerprint(id: string): number {
  return pairFingerprint(hashPair(id))
}

export function pairFingerprint([first, second]: HashPair): number {
  return (second >>> 11) * 2 ** 32 + first
}

function utf8(text: string): Uint8Array {
  // A UTF-16 unit takes at most three bytes, so short texts need no allocation.
  if (text.length * 3 > scratch.length) return encoder.encode(text)
  return scratch.subarray(0, encoder.encodeInto(text, scratch).written)
}

function hashBytes(bytes: Uint8Array, seed: number): number {
  let hash = seed
  let block = 0
  for (let index = 0; index < bytes.length; index++) {
    block |= (bytes[index] ?? 0) << ((index & 3) * 8)
    if ((index & 3) < 3) continue
    hash = (Math.imul(rotateLeft(hash ^ scramble(block), 13), 5) + 0xe6546b64) | 0
    block = 0
  }
  return avalanche(hash ^ scramble(block) ^ bytes.length)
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
