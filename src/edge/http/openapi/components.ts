import { z } from 'zod'
import { time } from '../../../common/events/values.ts'

export type JsonSchema = z.core.JSONSchema.BaseSchema

/** Schemas by name. A code generator uses these names for the types that it writes. */
export type Named = Readonly<Record<string, z.ZodType>>

/**
 * The JSON Schema of a time. Zod cannot derive it, because custom code parses times. One form is enough for a
 * client.
 */
const TIME: JsonSchema = {
  type: 'string',
  format: 'date-time',
  description: 'Epoch seconds or milliseconds work too.',
}

export function referenceTo(name: string): string {
  return `#/components/schemas/${name}`
}

/** Converts zod schemas into the `components.schemas` of an OpenAPI document. */
export function componentsOf(named: Named): Record<string, JsonSchema> {
  const registry = z.registry<{ id: string }>()
  for (const [id, schema] of Object.entries(named)) registry.add(schema, { id })
  const { schemas } = z.toJSONSchema(registry, { io: 'input', uri: referenceTo, override: overrideTime })
  const components: Record<string, JsonSchema> = {}
  for (const [name, schema] of Object.entries(schemas)) components[name] = simplified(schema, true)
  for (const [name, schema] of Object.entries(named)) {
    if (schema instanceof z.ZodDiscriminatedUnion)
      addDiscriminator(name, schema.def.discriminator, components)
  }
  return components
}

export function inlineSchemaOf(schema: z.ZodType): JsonSchema {
  return simplified(z.toJSONSchema(schema, { io: 'input', override: overrideTime }), true)
}

function overrideTime({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: JsonSchema }): void {
  if (zodSchema === time) Object.assign(jsonSchema, TIME)
}

/** Rewrites what zod emits into the forms that Swift and Kotlin generators understand. */
function simplified({ $schema, $id, ...given }: JsonSchema, isRequired: boolean): JsonSchema {
  const schema = withoutNullBranch(given, isRequired)
  const { properties, required = [], items, additionalProperties: others } = schema
  if (typeof schema.const === 'string') schema.enum = [schema.const]
  delete schema.const
  delete schema.propertyNames
  // Generators cannot write an object as a literal.
  if (isSchema(schema.default)) delete schema.default
  if (schema.format === 'date-time') delete schema.pattern
  // Zod's bounds of a safe integer do not fit the 32 bits that generators give an integer.
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum
  if (schema.type === 'number') schema.format = 'double'
  if (isSchema(items)) schema.items = simplified(items, true)
  if (isSchema(others)) schema.additionalProperties = simplified(others, true)
  for (const [name, property] of Object.entries(properties ?? {})) {
    if (!isSchema(property)) continue
    schema.properties = { ...schema.properties, [name]: simplified(property, required.includes(name)) }
  }
  return schema
}

/**
 * Removes the `null` alternative, since generators skip a field that has one. In an optional field, null
 * means absent.
 */
function withoutNullBranch(schema: JsonSchema, isRequired: boolean): JsonSchema {
  const { anyOf, ...rest } = schema
  if (Array.isArray(rest.type) && !isRequired) {
    const types = rest.type.filter((type) => type !== 'null')
    return { ...rest, type: types.length === 1 ? types[0] : types }
  }
  const [value, other] = anyOf ?? []
  if (!value || other?.type !== 'null') return schema
  const merged = { ...value, ...rest }
  return isRequired && typeof value.type === 'string' ? { ...merged, type: [value.type, 'null'] } : merged
}

/** Adds an OpenAPI discriminator to a union, which maps each value of the tag property to its member. */
function addDiscriminator(name: string, propertyName: string, components: Record<string, JsonSchema>): void {
  const mapping: Record<string, string> = {}
  for (const { $ref = '' } of components[name]?.oneOf ?? []) {
    const tag = components[$ref.slice(referenceTo('').length)]?.properties?.[propertyName]
    if (!isSchema(tag) || tag.enum?.length !== 1)
      throw new Error(`Every member of ${name} needs a name and exactly one ${propertyName}`)
    mapping[`${tag.enum[0]}`] = $ref
  }
  components[name] = { ...components[name], discriminator: { propertyName, mapping } }
}

function isSchema(value: unknown): value is JsonSchema {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}
