import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, endOnFailure, type Read, STREAM } from '../../core/reading/stream.ts'
import { direction } from '../direction.ts'
import { injecting, mixerInjector } from '../injectors/injecting.ts'
import { allReady, Member } from './member.ts'

export const ChronologicalStreamMixer = defineStream({
  name: 'ChronologicalStreamMixer',
  description:
    'Merges streams by time. On a tie, the stream listed first wins. Elements without a time are dropped, and a stream that fails is skipped.',
  config: z.object({
    stream_injector: mixerInjector,
    stream_array: z
      .array(child(STREAM))
      .default([])
      .describe('The streams to merge. Each should already be in the given order.'),
    order: direction.prefault('desc'),
  }),
  create({ stream_injector, stream_array, order }, node) {
    const mix: Read = async (request, context) => {
      const output = new BatchBuilder(request)
      const members = stream_array.map((stream) => new Member(endOnFailure(stream), request, context))
      while (output.wanted > 0 && (await allReady(members, output))) {
        const next = nextInTime(members, order)
        if (!next) break
        if (next.head?.time === undefined) next.drop(output)
        else next.give(output)
      }
      return output.build(members.every(({ ended }) => ended))
    }
    return injecting(mix, stream_injector.offer, node)
  },
})

/**
 * The member whose head is next in the order. A head without a time comes first, so that the caller drops it.
 */
function nextInTime(members: readonly Member[], sign: number): Member | undefined {
  let next: Member | undefined
  let lowest = Number.POSITIVE_INFINITY
  for (const member of members) {
    if (!member.head) continue
    const { time } = member.head
    if (time === undefined) return member
    if (sign * time < lowest) {
      next = member
      lowest = sign * time
    }
  }
  return next
}
