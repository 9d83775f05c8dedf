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
    'Inserts the elements of an injector among those of a stream, and ends when that stream ends. An injector that fails is skipped.',
  config: z.object({ stream: child(STREAM), injector: child(INJECTOR) }),
  create: ({ stream, injector }, node) =>
    injecting(stream.read, (request, context) => orElse(injector.offer(request, context), []), node),
})

/** The schema of the optional injector that every mixer takes. */
export const mixerInjector = child(INJECTOR)
  .prefault({ _type: 'NoopInjector' })
  .describe('Inserts further elements into the result.')

/** Adds injections to `read`, which is asked only for the places that they leave free. */
export function injecting(read: Read, makeOffers: MakeOffers, node: Node): Read {
  const servedSlot = node.slot<number>()
  return async (request, context) => {
    const served = servedSlot.read(request.positions) ?? 0
    const offers = await makeOffers({ ...request, served }, context)
    const count = request.count - countPlaces(offers)
    const organic = count > 0 ? await read({ ...request, count }, context) : NOT_READ

    const output = new BatchBuilder(request)
    // An empty batch has no element to carry its tail, so the output takes the tail directly.
    for (const { batch } of [...offers, { batch: organic }]) {
      if (batch.elements.length === 0) output.skip(batch.tail)
    }
    const elements = insertInjections(organic, injectionsOf(offers))
    for (const [index, element] of elements.entries()) {
      output.push(advancing(element, servedSlot.moveTo(served + index + 1)))
    }
    return output.build(organic.exhausted)
  }
}

/** Pairs each offered element with its place, in ascending order of place. */
function injectionsOf(offers: readonly Offer[]): [place: number, element: Element][] {
  const planned = offers.flatMap(({ places, batch }) =>
    withTail(batch)
      .slice(0, places.length)
      .map((element, index): [number, Element] => [places[index] ?? 0, element]),
  )
  return planned.sort(([a], [b]) => a - b)
}

/**
 * Inserts each injection at its place. One beyond a short batch waits for the next read, unless the stream
 * has ended.
 */
function insertInjections(organic: Batch, injections: readonly [number, Element][]): Element[] {
  const merged = withTail(organic)
  for (const [place, element] of injections) {
    if (place > merged.length && !organic.exhausted) break
    merged.splice(place, 0, element)
  }
  return merged
}

/** The elements of a batch, with its tail added to the cursor of the last one. */
function withTail({ elements, tail = [] }: Batch): Element[] {
  return elements.map((element, index) =>
    index === elements.length - 1 ? advancing(element, tail) : element,
  )
}
