import type { z } from 'zod'
import {
  type Component,
  type Definition,
  defineComponent,
  type Kind,
  type Spec,
} from '../core/components/component.ts'
import type { FilteredElement } from '../core/components/filter.ts'
import type { Context } from '../core/context.ts'
import type { Element } from '../core/element.ts'

/** What one ranking did. The hydrated query is in the context that comes with it. */
export interface Funnel {
  readonly retrieved: readonly Element[]
  /** The removed candidates, each with the filter that removed it and the reason. */
  readonly removed: readonly FilteredElement[]
  readonly selected: readonly Element[]
}

export interface SideEffect extends Component {
  start(funnel: Funnel, context: Context): void
}

export const SIDE_EFFECT: Kind<SideEffect> = { name: 'side effect' }

interface SideEffectSpec<Schema extends z.ZodObject> extends Spec<Schema> {
  /** Runs after each ranking. The page does not wait for it, and is served even if it fails. */
  run(funnel: Funnel, context: Context, config: z.output<Schema>): void | Promise<void>
}

export function defineSideEffect<Schema extends z.ZodObject>(
  spec: SideEffectSpec<Schema>,
): Definition<SideEffect> {
  return defineComponent(SIDE_EFFECT, spec, (config, base): SideEffect => {
    async function run(funnel: Funnel, context: Context): Promise<void> {
      try {
        if (!context.isDryRun && base.enabled(context)) await spec.run(funnel, context, config)
      } catch (error) {
        console.warn(`${spec.name} failed`, error)
      }
    }
    return { ...base, start: (funnel, context) => context.defer(run(funnel, context)) }
  })
}

/** How many candidates each filter removed, by the filter's type. */
export function countRemovals({ removed }: Funnel): Record<string, number> {
  const counts: Record<string, number> = {}
  for (const { filter } of removed) {
    if (filter) counts[filter.type] = (counts[filter.type] ?? 0) + 1
  }
  return counts
}
