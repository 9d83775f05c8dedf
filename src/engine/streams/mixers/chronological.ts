import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, type Read, STREAM, tolerant } from '../../core/reading/stream.ts'
import { direction } from '../direction.ts'
import { injecting, mixerInjector } from '../injectors/injecting.ts'
import { allReady, Member } from './member.ts'

export const ChronologicalStreamMixer = defineStream({
  name: 'ChronologicalStreamMixer',
  description:
    'Merges members by time, the earlier member first on a tie. Drops elements without a time, and passes over a member that fails.',
  config: z.object({
    stream_injector: mixerInjector,
    stream_array: z.array(child(STREAM)).default([]).describe('Each keeps its own order.'),
    order: direction.prefault('desc'),
  }),
  create({ stream_injector, stream_array, order }, node) {
    const mix: Read = async (request, context) => {
      const output = new BatchBuilder(request)
      const members = stream_array.map((stream) => new Member(tolerant(stream), request, context))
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

/** A head without a time comes first, to be dropped. */
function nextInTime(members: readonly Member[], sign: number): Member | undefined {
  let next: Member | undefined
  let lowest = Number.POSITIVE_INFINITY
  for (const member of members) {
    if (!member.head) continue
    const { time } = member.head
    if (time === undefined) return member
    if (sign * time < lowest) [next, lowest] = [member, sign * time]
  }
  return next
}
