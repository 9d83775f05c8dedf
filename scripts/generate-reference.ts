// Writes the component reference and the editor schemas from the definitions.
import { writeFileSync } from 'node:fs'
import type { Definition } from '../src/engine/core/components/component.ts'
import { BUILT_INS } from '../src/engine/templates/built-ins.ts'
import {
  feedsJsonSchema,
  type JsonSchema,
  keysOf,
  templateJsonSchema,
} from '../src/engine/templates/json-schema.ts'

const INTRODUCTION = `# Components

<!-- Written by "npm run generate" from the definitions in src/. -->

What a [template](templates.md) can name with \`_type\`. A duration is \`80ms\`, \`30s\`, \`15m\`, \`48h\`, \`7d\` or a
number of seconds. A parameter is a text, or [\`$name\`](templates.md#request-parameters).`

export function generatedFiles(): Record<string, string> {
  const json = (schema: JsonSchema): string => `${JSON.stringify(schema, null, 1)}\n`
  return {
    'docs/components.md': reference(),
    'schema/template.schema.json': json(templateJsonSchema(BUILT_INS)),
    'schema/feeds.schema.json': json(feedsJsonSchema()),
  }
}

function reference(): string {
  const kinds = [...Map.groupBy(BUILT_INS, ({ kind }) => kind.name)].sort(
    ([, a], [, b]) => b.length - a.length,
  )
  const heading = (kind: string): string => `${kind[0]?.toUpperCase()}${kind.slice(1)}s`
  const contents = kinds.map(([kind]) => `[${heading(kind)}](#${kind.replaceAll(' ', '-')}s)`).join(' · ')
  const sections = kinds.flatMap(([kind, own]) => [`## ${heading(kind)}`, ...own.map(entry)])
  return `${[INTRODUCTION, contents, ...sections].join('\n\n')}\n`
}

function entry(definition: Definition): string {
  const { properties = {}, required = [] } = keysOf(definition)
  const rows = Object.entries(properties as Record<string, JsonSchema>).map(([key, schema]) => {
    const fallback = required.includes(key) ? 'required' : defaultOf(definition, key, schema)
    return `| \`${key}\` | ${typeOf(schema)} | ${fallback} | ${schema.description ?? ''} |`
  })
  const table =
    rows.length > 0 ? [['| Key | Type | Default | |', '|---|---|---|---|', ...rows].join('\n')] : []
  return [`### ${definition.name}`, definition.description, ...table].join('\n\n')
}

/** Zod leaves out a default that stands before a transform, so that one is asked for. */
function defaultOf({ config }: Definition, key: string, schema: JsonSchema): string {
  const parsed = config.shape[key].safeParse(undefined).data
  const value = schema.default ?? (parsed instanceof Set ? [...parsed] : parsed)
  return value === undefined ? '' : `\`${JSON.stringify(value).replaceAll('"', '').replace(/[:,]/g, '$& ')}\``
}

function typeOf(schema: JsonSchema): string {
  if (typeof schema.component === 'string') return schema.component
  if (schema.title) return schema.title
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ')
  if (schema.anyOf) return [...new Set(schema.anyOf.map(typeOf))].join(' or ')
  if (schema.type === 'array') return `list: ${typeOf(schema.items as JsonSchema)}`
  if (schema.properties) return `{ ${Object.keys(schema.properties).join(', ')} }`
  return schema.type === 'object' ? 'map' : [schema.type].flat().join(' or ')
}

if (import.meta.main) {
  for (const [path, content] of Object.entries(generatedFiles())) writeFileSync(path, content)
}
