import { z } from 'zod'
import type { Definition } from '../core/components/component.ts'
import { feedsSchema } from './catalog.ts'

export type JsonSchema = z.core.JSONSchema.BaseSchema

const DRAFT = 'http://json-schema.org/draft-07/schema#'

/** Describes a component's keys as JSON Schema. A key that holds a component names its kind in `component`. */
export function keysOf({ config }: Pick<Definition, 'config'>): JsonSchema {
  const { $schema: _, ...schema } = z.toJSONSchema(config, { io: 'input', target: 'draft-7' })
  return schema
}

export function feedsJsonSchema(): JsonSchema {
  return { $schema: DRAFT, title: "Freshet's feeds.yml", ...keysOf({ config: feedsSchema }) }
}

/** Builds the schema that editors use to complete and validate templates. `freshet check` finds more than it does. */
export function templateJsonSchema(definitions: readonly Definition[]): JsonSchema {
  const kinds = [...Map.groupBy(definitions, ({ kind }) => kind.name)].map(([kind, ofKind]) => [
    slug(kind),
    kindSchema(ofKind),
  ])
  const components = definitions.map((definition) => [definition.name, componentSchema(definition)])
  return {
    $schema: DRAFT,
    title: 'A Freshet template',
    allOf: [{ $ref: '#/definitions/stream' }],
    definitions: Object.fromEntries([...kinds, ...components]),
  }
}

/** Selects a component's schema by `_type`, so that an editor reports errors against that component alone. */
function kindSchema(definitions: readonly Definition[]): JsonSchema {
  const names = definitions.map(({ name, description }) => ({ const: name, description }))
  return {
    type: 'object',
    required: ['_type'],
    properties: {
      _type: { anyOf: [...names, { type: 'string', pattern: '^\\\\?Tumblr\\\\StreamBuilder\\\\' }] },
    },
    allOf: definitions.map(({ name }) => ({
      if: { required: ['_type'], properties: { _type: { const: name } } },
      // biome-ignore lint/suspicious/noThenProperty: this is JSON Schema's keyword
      then: { $ref: `#/definitions/${name}` },
    })),
  }
}

function componentSchema(definition: Definition): JsonSchema {
  const keys: JsonSchema = JSON.parse(JSON.stringify(keysOf(definition)), (_key, value) => {
    if (typeof value?.component !== 'string') return value
    return { description: value.description, allOf: [{ $ref: `#/definitions/${slug(value.component)}` }] }
  })
  const common = {
    _type: {},
    _component: { type: 'string', description: 'A tag for what it serves.' },
  } as const
  return {
    ...keys,
    description: definition.description,
    properties: { ...common, ...keys.properties },
    additionalProperties: false,
  }
}

function slug(kind: string): string {
  return kind.replaceAll(' ', '-')
}
