import type { z } from 'zod'
import type { Context } from '../context.ts'
import type { Element } from '../element.ts'
import { traced } from '../tracing/tracer.ts'
import { type Definition, defineComponent, type Kind } from './component.ts'
import { buildNeeds, type FieldsSpec, type Needs } from './hydrator.ts'

/** Named numbers about one element, such as `{ timestamp_ms: … }`, by which a ranker can sort. */
export type Signals = Readonly<Record<string, number>>

export interface SignalFetcher {
  readonly needs: Needs
  fetch(elements: readonly Element[], context: Context): Promise<readonly Signals[]>
}

export const SIGNAL_FETCHER: Kind<SignalFetcher> = {
  name: 'signal fetcher',
  usedBy: 'a SingleSignalStreamRanker',
}

interface SignalFetcherSpec<Schema extends z.ZodObject> extends FieldsSpec<Schema> {
  readonly members?: (config: z.output<Schema>) => readonly SignalFetcher[]
  /** Returns the signals of each element, in the same order. */
  fetch(
    elements: readonly Element[],
    context: Context,
    config: z.output<Schema>,
  ): readonly Signals[] | Promise<readonly Signals[]>
}

export function defineSignalFetcher<Schema extends z.ZodObject>(
  spec: SignalFetcherSpec<Schema>,
): Definition<SignalFetcher> {
  return defineComponent(SIGNAL_FETCHER, spec, (config, base): SignalFetcher => {
    const members = spec.members?.(config) ?? []
    const needs = [...buildNeeds(spec.needs), ...members.flatMap((member) => member.needs)]

    const fetch: SignalFetcher['fetch'] = async (elements, context) => {
      if (!base.enabled(context)) return []
      return traced(context.tracer, base.node, () => spec.fetch(elements, context, config))
    }
    return { needs, fetch }
  })
}
