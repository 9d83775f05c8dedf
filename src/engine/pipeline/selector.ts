import type { z } from 'zod'
import { type Component, type Definition, defineComponent, type Kind } from '../core/components/component.ts'
import { buildNeeds, type FieldsSpec, type Needs } from '../core/components/hydrator.ts'
import type { Context } from '../core/context.ts'
import type { Element } from '../core/element.ts'
import { traced } from '../core/tracing/tracer.ts'

export interface Selector extends Component {
  readonly needs: Needs
  select(candidates: readonly Element[], context: Context): Promise<readonly Element[]>
}

export const SELECTOR: Kind<Selector> = { name: 'selector' }

interface SelectorSpec<Schema extends z.ZodObject> extends FieldsSpec<Schema> {
  /** Returns some of the candidates, in the order to serve them. The rest wait for the next ranking. */
  select(candidates: readonly Element[], context: Context, config: z.output<Schema>): readonly Element[]
}

export function defineSelector<Schema extends z.ZodObject>(spec: SelectorSpec<Schema>): Definition<Selector> {
  return defineComponent(SELECTOR, spec, (config, base): Selector => {
    const select: Selector['select'] = async (candidates, context) => {
      if (!base.enabled(context)) return candidates
      const work = () => checkSubset(candidates, spec.select(candidates, context, config))
      return traced(context.tracer, base.node, work, (selected) => selected.length)
    }
    return { ...base, needs: buildNeeds(spec.needs), select }
  })
}

function checkSubset(candidates: readonly Element[], selected: readonly Element[]): readonly Element[] {
  const unused = new Set(candidates)
  if (!selected.every((element) => unused.delete(element))) {
    throw new Error('selected something twice, or something that was not a candidate')
  }
  return selected
}
