import { z } from 'zod'
import { child, defineComponent, type Kind } from '../../core/components/component.ts'
import type { Node } from '../../core/components/node.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, type Read, STREAM, type Stream } from '../../core/reading/stream.ts'
import { injecting, mixerInjector } from '../injectors/injecting.ts'
import { allReady, Member } from './member.ts'

interface Weighted {
  readonly stream: Stream
  readonly weight: number
}

const WEIGHTED: Kind<Weighted> = { name: 'weighted stream', usedBy: 'a stream_weight_array' }

export const StreamWeight = defineComponent(
  WEIGHTED,
  {
    name: 'StreamWeight',
    description:
      'Pairs a stream with its weight, for ProportionalStreamMixer and ProportionalStreamCombiner.',
    config: z.object({
      stream: child(STREAM),
      weight: z
        .number()
        .refine((weight) => weight !== 0, 'must not be zero')
        .describe('How often this stream is drawn, relative to the others. The sign is ignored.'),
    }),
  },
  ({ stream, weight }): Weighted => ({ stream, weight: Math.abs(weight) }),
)

export const ProportionalStreamMixer = defineStream({
  name: 'ProportionalStreamMixer',
  description:
    'Fills each place from a stream drawn at random by weight, among those that have not ended. It reads all the streams for every page.',
  config: z.object({ stream_injector: mixerInjector, stream_weight_array: z.array(child(WEIGHTED)) }),
  create: ({ stream_injector, stream_weight_array }, node) =>
    injecting(mixByWeight(stream_weight_array, node, 'all'), stream_injector.offer, node),
})

export const ProportionalStreamCombiner = defineStream({
  name: 'ProportionalStreamCombiner',
  description:
    'Fills each place from a stream drawn at random by weight, and reads only the streams that are drawn.',
  config: z.object({ stream_weight_array: z.array(child(WEIGHTED)) }),
  create: ({ stream_weight_array }, node) => mixByWeight(stream_weight_array, node, 'drawn'),
})

interface WeightedMember {
  readonly member: Member
  readonly weight: number
}

function mixByWeight(streams: readonly Weighted[], node: Node, readAhead: 'all' | 'drawn'): Read {
  return async (request, context) => {
    const output = new BatchBuilder(request)
    const members = streams.map(({ stream, weight }) => ({
      member: new Member(stream.read, request, context),
      weight,
    }))
    // Make all the draws first, so that the members that the page needs can be read concurrently.
    const draws = Array.from({ length: request.count }, node.random(context))
    const needed =
      readAhead === 'all'
        ? members.map(({ member }) => member)
        : draws.flatMap((draw) => pickMember(members, draw) ?? [])
    await allReady([...new Set(needed)], output)

    while (output.wanted > 0) {
      const member = pickMember(members, draws[output.elements.length] ?? 0)
      if (!member || !(await member.ready(output))) break
      if (member.head) member.give(output)
    }
    return output.build(members.every(({ member }) => member.ended))
  }
}

/** Picks by weight among the members that have not ended. `draw` is a random number in [0, 1). */
function pickMember(members: readonly WeightedMember[], draw: number): Member | undefined {
  const active = members.filter(({ member }) => !member.ended)
  let rest = draw * active.reduce((sum, { weight }) => sum + weight, 0)
  for (const { member, weight } of active) {
    rest -= weight
    if (rest < 0) return member
  }
  return active.at(-1)?.member
}
