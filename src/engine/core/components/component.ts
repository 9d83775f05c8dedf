import { z } from 'zod'
import type { Context } from '../context.ts'
import { Node } from './node.ts'

/** A role that components play, such as stream or filter. `Instance` is the contract of that role. */
export interface Kind<Instance> {
  readonly name: string
  /** Where components of this kind go, for telling someone who put one elsewhere. */
  readonly usedBy?: string
  /** Never set: it only carries the type. */
  readonly instance?: Instance
}

/** What a template's `_type` names. Validation and the reference derive from it. */
export interface Definition<Instance = unknown> {
  readonly kind: Kind<Instance>
  readonly name: string
  readonly description: string
  readonly config: z.ZodObject
  build(config: unknown, node: Node): Instance
}

/** What every `define…` function takes. */
export interface Spec<Schema extends z.ZodObject> {
  readonly name: string
  readonly description: string
  /** The component's keys in a template. */
  readonly config: Schema
  /** Whether the component takes part in this request. By default it does. */
  readonly enable?: (context: Context, config: z.output<Schema>) => boolean
}

/** What every built component has. */
export interface Component {
  readonly node: Node
  /** Also tells the tracer when the answer is no. */
  enabled(context: Context): boolean
}

export function defineComponent<Instance, Schema extends z.ZodObject>(
  kind: Kind<Instance>,
  spec: Spec<Schema>,
  create: (config: z.output<Schema>, base: Component) => Instance,
): Definition<Instance> {
  function build(parsed: unknown, node: Node): Instance {
    const config = parsed as z.output<Schema>
    function enabled(context: Context): boolean {
      if (spec.enable?.(context, config) ?? true) return true
      context.tracer.emit({ sender: node, name: 'skip' })
      return false
    }
    return create(config, { node, enabled })
  }
  return { kind, name: spec.name, description: spec.description, config: spec.config, build }
}

/** Builds a component that keeps no position, for use outside any template. */
export function standalone<Instance>(definition: Definition<Instance>, keys: object = {}): Instance {
  const { name } = definition
  function refuse(): never {
    throw new Error(`${name} works only as part of a template`)
  }
  return definition.build(
    definition.config.parse(keys),
    new Node({ type: name, path: name }, { nextSlot: refuse, include: refuse }),
  )
}

/** A key whose value is a component, as it stands between validation and building. */
export class PendingChild {
  readonly kind: Kind<unknown>
  readonly template: unknown

  constructor(kind: Kind<unknown>, template: unknown) {
    this.kind = kind
    this.template = template
  }
}

/**
 * The schema of a key that holds another component. `create` receives that component built.
 *
 * @example
 * config: z.object({ inner: child(STREAM), filters: z.array(child(FILTER)) })
 */
export function child<Instance>(kind: Kind<Instance>): z.ZodType<Instance, object> {
  const error = ({ input }: { input: unknown }): string =>
    input === undefined ? 'is required' : `must be a map with a _type: which ${kind.name} to use`
  const pending = z
    .looseObject({}, { error })
    .meta({ component: kind.name })
    .transform((template) => new PendingChild(kind, template))
  return pending as unknown as z.ZodType<Instance, object>
}
