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
    description: 'A member of a proportional mix.',
    config: z.object({
      stream: child(STREAM),
      weight: z
        .number()
        .refine((weight) => weight !== 0, 'must not be zero')
        .describe('Its sign is ignored.'),
    }),
  },
  ({ stream, weight }): Weighted => ({ stream, weight: Math.abs(weight) }),
)

export const ProportionalStreamMixer = defineStream({
  name: 'ProportionalStreamMixer',
  description: 'Reads all members, and fills each place by a weighted draw among those that have more.',
  config: z.object({ stream_injector: mixerInjector, stream_weight_array: z.array(child(WEIGHTED)) }),
  create: ({ stream_injector, stream_weight_array }, node) =>
    injecting(drawing(stream_weight_array, node, 'all'), stream_injector.offer, node),
})

export const ProportionalStreamCombiner = defineStream({
  name: 'ProportionalStreamCombiner',
  description: 'Fills each place by a weighted draw, and reads only the members that are drawn.',
  config: z.object({ stream_weight_array: z.array(child(WEIGHTED)) }),
  create: ({ stream_weight_array }, node) => drawing(stream_weight_array, node, 'drawn'),
})

interface Entrant {
  readonly member: Member
  readonly weight: number
}

function drawing(streams: readonly Weighted[], node: Node, readAhead: 'all' | 'drawn'): Read {
  return async (request, context) => {
    const output = new BatchBuilder(request)
    const entrants = streams.map(({ stream, weight }) => ({
      member: new Member(stream.read, request, context),
      weight,
    }))
    // Drawn ahead, so that the members that the page needs can be read side by side.
    const draws = Array.from({ length: request.count }, node.random(context))
    const needed =
      readAhead === 'all'
        ? entrants.map(({ member }) => member)
        : draws.flatMap((draw) => winner(entrants, draw) ?? [])
    await allReady([...new Set(needed)], output)

    while (output.wanted > 0) {
      const member = winner(entrants, draws[output.elements.length] ?? 0)
      if (!member || !(await member.ready(output))) break
      if (member.head) member.give(output)
    }
    return output.build(entrants.every(({ member }) => member.ended))
  }
}

/** `draw` is in [0, 1). */
function winner(entrants: readonly Entrant[], draw: number): Member | undefined {
  const running = entrants.filter(({ member }) => !member.ended)
  let rest = draw * running.reduce((sum, { weight }) => sum + weight, 0)
  for (const { member, weight } of running) {
    rest -= weight
    if (rest < 0) return member
  }
  return running.at(-1)?.member
}
