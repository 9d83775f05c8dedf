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

A [template](templates.md) builds a feed out of components. It names each one with \`_type\` and sets its keys:

\`\`\`yaml
_type: SizeLimitedStream
limit: 50
stream: { _type: RecentSource, max_age: 48h }
\`\`\`

This page lists every built-in component and its keys. An element is one entry of a feed: a post, a suggested
account or an item of your own. The viewer is the person who reads the feed. Where the type of a key is a kind
of component, such as stream or filter, its value is a nested component. A duration is \`80ms\`, \`30s\`, \`15m\`,
\`48h\`, \`7d\` or a number of seconds. A parameter is a text, or [\`$name\`](templates.md#request-parameters) for a
value from the request. Many names and keys come from Tumblr's StreamBuilder library and from X's published feed
algorithm, which is why their style varies.`

/** The sentence that opens the section on each kind of component. */
const KINDS: Readonly<Record<string, string>> = {
  stream:
    'A stream produces elements, page by page. A source reads them from storage, and the others wrap or combine streams.',
  filter:
    'A filter removes elements. Use one in a `FilteredStream` or among the filters of a `CandidatePipeline`.',
  scorer:
    'A scorer sets or adjusts the score of each candidate, which is an element that a pipeline considers serving.',
  hydrator: 'A hydrator looks up data about elements and adds it to them, for filters and scorers to read.',
  ranker: 'A ranker reorders the elements of a stream, such as in a `RankedStream`.',
  allocator: 'An allocator picks places in a feed, such as every tenth, for an injector to fill.',
  injector: 'An injector supplies extra elements, such as suggested accounts, to insert into a stream.',
  'signal fetcher':
    'A signal fetcher gives named numbers about each element, by which a `SingleSignalStreamRanker` sorts.',
  'query hydrator':
    'A query hydrator looks up data about the request, such as whom the viewer follows, once per request.',
  selector: 'A selector picks which of the scored candidates a pipeline serves, and in what order.',
  'timestamp provider': 'A timestamp provider tells a `FencepostRankedStream` what time it is.',
  'side effect': 'A side effect runs after a pipeline has ranked, and does not change the page.',
  'weighted stream': 'A weighted stream is one entry of a `stream_weight_array`.',
}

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
  const sections = kinds.flatMap(([kind, definitions]) => [
    `## ${heading(kind)}`,
    introductionTo(kind),
    ...definitions.map(entry),
  ])
  return `${[INTRODUCTION, contents, ...sections].join('\n\n')}\n`
}

function introductionTo(kind: string): string {
  const introduction = KINDS[kind]
  if (!introduction) throw new Error(`Add a sentence on the kind "${kind}" to KINDS`)
  return introduction
}

function entry(definition: Definition): string {
  const { properties = {}, required = [] } = keysOf(definition)
  const rows = Object.entries(properties as Record<string, JsonSchema>).map(([key, schema]) => {
    const fallback = required.includes(key) ? 'required' : defaultOf(definition, key, schema)
    return `| \`${key}\` | ${typeOf(schema)} | ${fallback} | ${schema.description ?? ''} |`
  })
  const table =
    rows.length > 0 ? [['| Key | Type | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n')] : []
  return [`### ${definition.name}`, definition.description, ...table].join('\n\n')
}

/**
 * The default of a key, as YAML. Zod's JSON Schema omits one that precedes a transform, so that is found by
 * parsing.
 */
function defaultOf({ config }: Definition, key: string, schema: JsonSchema): string {
  const parsed = config.shape[key].safeParse(undefined).data
  const value = schema.default ?? (parsed instanceof Set ? [...parsed] : parsed)
  if (value === undefined) return ''
  const unquoted = JSON.stringify(value).replaceAll('"', '')
  return `\`${unquoted.replace(/[:,]/g, '$& ')}\``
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
