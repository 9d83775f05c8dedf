import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, STREAM, tolerant } from '../../core/reading/stream.ts'
import { allReady, Member } from './member.ts'

const config = z
  .object({
    major: child(STREAM),
    minors: z.array(child(STREAM)).describe('One that fails or runs out leaves its places to `major`.'),
    minor_stream_order: z.array(z.int().nonnegative()).describe('Indexes into `minors`, taken in turn.'),
    minor_modulus: z.int().min(2).describe('One place in this many goes to a minor.'),
    minor_remainder: z.int().nonnegative().describe('Which one, from 0.'),
  })
  .refine((keys) => keys.minor_remainder < keys.minor_modulus, {
    path: ['minor_remainder'],
    error: 'must be less than minor_modulus',
  })
  .refine((keys) => keys.minor_stream_order.every((index) => index < keys.minors.length), {
    path: ['minor_stream_order'],
    error: 'must hold only indexes of minors, from 0',
  })

export const ProportionalRoundRobinStream = defineStream({
  name: 'ProportionalRoundRobinStream',
  description: 'Gives every n-th place of the feed to minor streams in turn, and ends with the major one.',
  config,
  create(
    { major, minors, minor_stream_order: order, minor_modulus: modulus, minor_remainder: remainder },
    node,
  ) {
    const served = node.slot<number>()

    function minorAt(place: number): number | undefined {
      return place % modulus === remainder ? order[Math.floor(place / modulus) % order.length] : undefined
    }

    return async (request, context) => {
      const output = new BatchBuilder(request)
      const start = served.read(request.positions) ?? 0
      const owners = Array.from({ length: request.count }, (_, index) => minorAt(start + index))
      const main = new Member(major.read, request, context)
      const others = minors.map((stream, index) => {
        const count = owners.filter((owner) => owner === index).length
        return count > 0 ? new Member(tolerant(stream), { ...request, count }, context) : undefined
      })
      await allReady([main, ...others.filter((member) => member !== undefined)], output)

      for (const [index, owner] of owners.entries()) {
        const minor = owner === undefined ? undefined : others[owner]
        // A minor that is slow to yield must not hold up the feed, so it loses only this place.
        if (minor) await minor.ready(output)
        const member = minor?.head ? minor : main
        if (!(await member.ready(output)) || !member.head) return output.build(member.ended)
        member.give(output, served.moveTo(start + index + 1))
      }
      return output.build(main.ended && minorAt(start + request.count) === undefined)
    }
  },
})
