import { z } from 'zod'
import { child } from '../../core/components/component.ts'
import type { Node } from '../../core/components/node.ts'
import { advancing, type Element } from '../../core/element.ts'
import { BatchBuilder } from '../../core/reading/batch-builder.ts'
import { type Batch, defineStream, NOT_READ, type Read, STREAM } from '../../core/reading/stream.ts'
import { orElse } from '../../core/tracing/tracer.ts'
import { countPlaces, INJECTOR, type MakeOffers, type Offer } from './injector.ts'

export const InjectedStream = defineStream({
  name: 'InjectedStream',
  description:
    'Puts injections among the elements of a stream, and ends with that stream. An injector that fails is passed over.',
  config: z.object({ stream: child(STREAM), injector: child(INJECTOR) }),
  create: ({ stream, injector }, node) =>
    injecting(stream.read, (request, context) => orElse(injector.offer(request, context), []), node),
})

export const mixerInjector = child(INJECTOR).prefault({ _type: 'NoopInjector' })

export function injecting(read: Read, makeOffers: MakeOffers, node: Node): Read {
  const servedSlot = node.slot<number>()
  return async (request, context) => {
    const served = servedSlot.read(request.positions) ?? 0
    const offers = await makeOffers({ ...request, served }, context)
    const count = request.count - countPlaces(offers)
    const organic = count > 0 ? await read({ ...request, count }, context) : NOT_READ

    const output = new BatchBuilder(request)
    for (const { batch } of [...offers, { batch: organic }]) {
      if (batch.elements.length === 0) output.skip(batch.tail)
    }
    for (const [index, element] of weave(organic, plan(offers)).entries()) {
      output.push(advancing(element, servedSlot.moveTo(served + index + 1)))
    }
    return output.build(organic.exhausted)
  }
}

/** The injections by place, ascending. */
function plan(offers: readonly Offer[]): [place: number, element: Element][] {
  const planned = offers.flatMap(({ places, batch }) =>
    withTail(batch)
      .slice(0, places.length)
      .map((element, index): [number, Element] => [places[index] ?? 0, element]),
  )
  return planned.sort(([a], [b]) => a - b)
}

/** Injections beyond a short batch wait for the elements above them, unless no more are coming. */
function weave(organic: Batch, injections: readonly [number, Element][]): Element[] {
  const woven = withTail(organic)
  for (const [place, element] of injections) {
    if (place > woven.length && !organic.exhausted) break
    woven.splice(place, 0, element)
  }
  return woven
}

function withTail({ elements, tail = [] }: Batch): Element[] {
  return elements.map((element, index) =>
    index === elements.length - 1 ? advancing(element, tail) : element,
  )
}
