import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { defineStream, type Read, STREAM } from '../../core/reading/stream.ts'
import { ALLOCATOR } from '../allocators/allocator.ts'
import { injecting, mixerInjector } from '../injectors/injecting.ts'
import { allReady, Member } from './member.ts'

const EVERY_OTHER = { _type: 'UniformInjectionAllocator', modulus: 2, remainder: 0 }

export const RoundRobinStreamMixer = defineStream({
  name: 'RoundRobinStreamMixer',
  description:
    'Gives some places to a main stream, and the rest to minor streams in turn. When a stream ends, the others fill its places.',
  config: z.object({
    stream_main: child(STREAM),
    stream_minors_array: z.array(child(STREAM)),
    stream_injector: mixerInjector,
    main_allocator: child(ALLOCATOR).prefault(EVERY_OTHER).describe("Picks the main stream's places."),
  }),
  create({ stream_main, stream_minors_array, stream_injector, main_allocator }, node) {
    const state = node.slot<readonly [served: number, turn: number]>()

    const mix: Read = async (request, context) => {
      const output = new BatchBuilder(request)
      let [served, turn] = state.read(request.positions) ?? [0, 0]
      const mainPlaces = new Set(main_allocator({ ...request, served }, context))
      const main = new Member(stream_main.read, request, context)
      const minors = stream_minors_array.map((stream) => new Member(stream.read, request, context))
      const members = [main, ...minors]

      while (output.wanted > 0 && (await allReady(members, output))) {
        const minor = [...minors.slice(turn), ...minors.slice(0, turn)].find(({ head }) => head)
        const prefersMain = mainPlaces.has(output.elements.length) || !minor
        const member = main.head && prefersMain ? main : minor
        if (!member) break
        if (member !== main) turn = (minors.indexOf(member) + 1) % minors.length
        served += 1
        member.give(output, state.moveTo([served, turn]))
      }
      return output.build(members.every(({ ended }) => ended))
    }
    return injecting(mix, stream_injector.offer, node)
  },
})
