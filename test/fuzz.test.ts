// Seeded fuzzing of the decoders that read bytes from outside: each gives a value or its own error, and nothing else.
import * as fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { hashPair } from '../src/common/hash.ts'
import {
  HEADER_LENGTH,
  readTensors,
  splitMessage,
  tensorSchema,
  writeMessage,
} from '../src/common/model/ranker/protocol.ts'
import { bloomFilter } from '../src/edge/http/page-params.ts'
import { CursorTokens, InvalidCursorError } from '../src/edge/paging/cursor-token.ts'
import { firstPagePayload } from '../src/edge/paging/scroll.ts'
import { bloomAdd, bloomHas } from '../src/edge/storage/seen/bloom.ts'

const RUNS = { seed: 20_261_220, numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) }

/** Replaces a stretch of a sequence with other elements. */
const splices = (element) => fc.tuple(fc.nat(), fc.nat(3), fc.array(element, { maxLength: 3 }))
const spliced = (list, [at, cut, added]) => [...list].toSpliced(at % (list.length + 1), cut, ...added)

describe('a cursor', () => {
  const tokens = new CursorTokens(['secret'])
  const position = fc.jsonValue({ maxDepth: 3 }).map((value) => JSON.parse(JSON.stringify(value)))
  const bookmarks = fc
    .array(fc.tuple(fc.nat(), position), { maxLength: 5 })
    .map((positions) => ({ ...firstPagePayload(0), positions: new Map(positions) }))

  it('opens as it was sealed', () =>
    fc.assert(
      fc.asyncProperty(bookmarks, async (bookmark) => {
        expect(await tokens.open(await tokens.seal(bookmark, 'me'), 'me')).toEqual(bookmark)
      }),
      RUNS,
    ))

  it('is refused after any change, and so is any text', () =>
    fc.assert(
      fc.asyncProperty(
        bookmarks,
        splices(fc.string({ maxLength: 1 })),
        fc.string({ unit: 'binary' }),
        async (bookmark, splice, text) => {
          const token = await tokens.seal(bookmark, 'me')
          for (const wrong of [
            spliced(token, splice).join(''),
            text,
            token.slice(0, splice[0] % token.length),
          ]) {
            if (wrong !== token) await expect(tokens.open(wrong, 'me')).rejects.toThrow(InvalidCursorError)
          }
        },
      ),
      RUNS,
    ))
})

describe("a client's Bloom filter", () => {
  const filled = fc.record({
    size: fc.integer({ min: 1, max: 200 }),
    hashes: fc.integer({ min: 1, max: 32 }),
    ids: fc.array(fc.string()),
  })

  it('holds its ids in either spelling of base64', () =>
    fc.assert(
      fc.property(filled, fc.constantFrom('base64', 'base64url'), ({ size, hashes, ids }, spelling) => {
        const bits = Buffer.alloc(size)
        for (const id of ids) bloomAdd({ bits, hashes }, hashPair(id))
        const decoded = bloomFilter.parse({ bits: bits.toString(spelling), hashes })
        expect(ids.filter((id) => !bloomHas(decoded, hashPair(id)))).toEqual([])
      }),
      RUNS,
    ))

  it('is either refused or has bits to probe', () => {
    const damaged = fc
      .tuple(fc.base64String(), splices(fc.constantFrom(...'=-_+/ A\né')))
      .map((own) => spliced(...own).join(''))
    const given = fc.record({
      bits: fc.oneof(damaged, fc.jsonValue()),
      hashes: fc.oneof(fc.nat(40), fc.jsonValue()),
    })
    fc.assert(
      fc.property(given, (input) => {
        const { success, data } = bloomFilter.safeParse(input)
        expect(!success || (data.bits.length > 0 && data.hashes <= 32)).toBe(true)
      }),
      RUNS,
    )
  })
})

describe('a message of tensors', () => {
  const tensor = fc.array(fc.nat(4), { maxLength: 3 }).chain((shape) => {
    const cells = shape.reduce((total, size) => total * size, 1)
    const length = { minLength: cells, maxLength: cells }
    const floats = fc.float32Array({ ...length, noNaN: true, noDefaultInfinity: true, min: 0 })
    return fc.record({ shape: fc.constant(shape), data: fc.oneof(fc.int32Array(length), floats) })
  })
  const tensors = fc.dictionary(fc.constantFrom('a', 'b', 'c'), tensor)

  function decode(bytes, headers) {
    const schema = z.object({ inputs: z.array(tensorSchema) })
    const [{ inputs }, rest] = splitMessage(Uint8Array.from(bytes).buffer, new Headers(headers), schema)
    return readTensors(inputs, rest)
  }

  it('reads as it was written', () =>
    fc.assert(
      fc.property(tensors, fc.boolean(), (feeds, binary) => {
        const { body, headers } = writeMessage({}, 'inputs', feeds, binary)
        expect(decode(body, headers)).toEqual(feeds)
      }),
      RUNS,
    ))

  it('gives whole tensors or a reason after any damage', () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0129-[],e')))
    fc.assert(
      fc.property(
        tensors,
        fc.boolean(),
        splices(byte),
        fc.integer({ min: -3, max: 3 }),
        (feeds, binary, splice, shift) => {
          const { body, headers } = writeMessage({}, 'inputs', feeds, binary)
          if (binary) headers[HEADER_LENGTH] = `${Number(headers[HEADER_LENGTH]) + shift}`
          let decoded = {}
          try {
            decoded = decode(spliced(body, splice), headers)
          } catch (error) {
            expect(error.message).toMatch(/JSON|malformed|does not fit|needs|belong to no tensor/)
          }
          for (const { shape, data } of Object.values(decoded)) {
            expect(data.length).toBe(shape.reduce((total, size) => total * size, 1))
          }
        },
      ),
      RUNS,
    )
  })
})
