import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, endOnFailure, STREAM } from '../../core/reading/stream.ts'
import { allReady, Member } from './member.ts'

const config = z
  .object({
    major: child(STREAM).describe('Fills every place that does not go to a minor stream.'),
    minors: z
      .array(child(STREAM))
      .describe('The minor streams. One that fails or ends leaves its places to `major`.'),
    minor_stream_order: z
      .array(z.int().nonnegative())
      .describe('The order in which the minor streams take turns, as indexes into `minors` from 0.'),
    minor_modulus: z.int().min(2).describe('One place in this many goes to a minor stream.'),
    minor_remainder: z.int().nonnegative().describe('Which place of each such group it is, counting from 0.'),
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
  description:
    'Gives every n-th place of the feed to one of the minor streams in turn, and the rest to the major stream. It ends when the major stream ends.',
  config,
  create(
    { major, minors, minor_stream_order: order, minor_modulus: modulus, minor_remainder: remainder },
    node,
  ) {
    const served = node.slot<number>()

    /** The index of the minor stream that gets this place, or undefined if the major stream does. */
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
        return count > 0 ? new Member(endOnFailure(stream), { ...request, count }, context) : undefined
      })
      await allReady([main, ...others.filter((member) => member !== undefined)], output)

      for (const [index, owner] of owners.entries()) {
        const minor = owner === undefined ? undefined : others[owner]
        // If the minor stream has no element ready, the major stream takes this place, so that the feed goes
        // on.
        if (minor) await minor.ready(output)
        const member = minor?.head ? minor : main
        if (!(await member.ready(output)) || !member.head) return output.build(member.ended)
        member.give(output, served.moveTo(start + index + 1))
      }
      return output.build(main.ended && minorAt(start + request.count) === undefined)
    }
  },
})
