import { z } from 'zod'
import { isNegativeAction } from '../../../common/events/actions.ts'
import { X_WEIGHTS } from '../../../common/model/weighted-score.ts'
import { DURATION_TITLE } from '../../core/components/duration.ts'
import { WeightedScorer } from '../../timeline/scorers/weighted.ts'
import { isStreamBuilderName, type Registry } from '../registry.ts'
import { suggestion } from '../suggestion.ts'
import { entriesOf, isMap, type KeyPath } from '../template-values.ts'
import type { Problem, YamlFile } from '../yaml-file.ts'

type JsonSchema = z.core.JSONSchema.BaseSchema

/** A map with a `_type`, and where it is in its file. */
interface ComponentUse {
  readonly type: string
  readonly keys: Record<string, unknown>
  readonly path: KeyPath
}

/** Warns about values in a template that are valid, but probably not what its author meant. */
export function lintTemplate(file: YamlFile, registry: Registry, modelActions: readonly string[]): Problem[] {
  const knownActions = [...new Set([...Object.keys(X_WEIGHTS), ...modelActions])]
  return componentsIn(file.value).flatMap(({ type, keys, path }) => {
    const definition = registry.find(type)
    // StreamBuilder's own templates give every duration as a number of seconds.
    if (!definition || isStreamBuilderName(type)) return []
    const durations = lintDurations(file, definition.config, path)
    if (definition !== WeightedScorer) return durations
    return [...durations, ...lintActionWeights(file, keys.weights, [...path, 'weights'], knownActions)]
  })
}

/** Lists the components in a value. One that YAML aliases repeat is listed once, where it is written. */
function componentsIn(value: unknown, path: KeyPath = [], visited = new Set<unknown>()): ComponentUse[] {
  if (visited.has(value)) return []
  visited.add(value)
  const nested = entriesOf(value).flatMap(([key, inner]) => componentsIn(inner, [...path, key], visited))
  if (!isMap(value) || typeof value._type !== 'string') return nested
  return [{ type: value._type, keys: value, path }, ...nested]
}

function lintActionWeights(
  file: YamlFile,
  weights: unknown,
  path: KeyPath,
  known: readonly string[],
): Problem[] {
  return Object.keys(isMap(weights) ? weights : {})
    .filter((action) => !known.includes(action) && !isNegativeAction(action))
    .map((action) => {
      const message = 'neither Freshet nor the model knows this action, so its weight has no effect.'
      return file.problem([...path, action], message + suggestion(action, known))
    })
}

/** Warns about each duration without a unit in the map at `path`. `max_age: 48` means 48 seconds. */
export function lintDurations(file: YamlFile, schema: z.ZodType, path: KeyPath): Problem[] {
  const value = path.reduce((parent, key) => Object(parent)[key], file.value)
  return bareDurations(value, jsonSchemaOf(schema), path).map(([keys, seconds]) =>
    file.problem(
      keys,
      `${seconds} has no unit, so it means seconds. Write ${seconds}s, or use ms, m, h or d.`,
    ),
  )
}

/** A project's own component may have a schema that JSON Schema cannot express. It then gets no warnings. */
function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  try {
    return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  } catch {
    return {}
  }
}

function bareDurations(value: unknown, schema: JsonSchema, path: KeyPath): [KeyPath, number][] {
  const alternatives = schema.anyOf ?? schema.oneOf
  if (schema.title === DURATION_TITLE) {
    const keyNamesUnit = String(path.at(-1)).includes('seconds')
    return typeof value === 'number' && value > 0 && !keyNamesUnit ? [[path, value]] : []
  }
  if (alternatives) return alternatives.flatMap((alternative) => bareDurations(value, alternative, path))
  return entriesOf(value).flatMap(([key, inner]) => {
    const innerSchema =
      typeof key === 'number' ? schema.items : (schema.properties?.[key] ?? schema.additionalProperties)
    return isMap(innerSchema) ? bareDurations(inner, innerSchema, [...path, key]) : []
  })
}
