import type { Feed } from '../../../engine/templates/catalog.ts'
import { componentsOf, inlineSchemaOf, referenceTo } from './components.ts'
import { namedSchemas } from './names.ts'
import { OPERATIONS, type Operation } from './operations.ts'

type Json = Record<string, unknown>

interface FeedParam {
  readonly name: string
  readonly isList: boolean
}

const SECURITY: Readonly<Record<Operation['caller'], Json[]>> = {
  anybody: [],
  reader: [{ bearer: [] }, {}],
  viewer: [{ bearer: [] }],
  backend: [{ bearer: [] }],
}

const CALLERS: Readonly<Record<Operation['caller'], string>> = {
  anybody: 'Takes no credential.',
  reader: "Takes a viewer's token or the API key. A public feed needs neither.",
  viewer: "Takes the API key, or a viewer's token for what is that viewer's own.",
  backend: 'Takes the API key.',
}

/** A parameter's type stays a string, so that the apps that were generated before it became a list still compile. */
const LIST_NOTE = ' Repeat it, or send a list in the `params` of a body, for several values.'

const BEARER = { type: 'http', scheme: 'bearer', description: "A viewer's JWT, or the backend's API key." }

const FAILURE = {
  description: 'The request failed. A 429, and a 503 with the code `unavailable`, can be sent again.',
  headers: { 'Retry-After': { description: 'Seconds, with 429 and 503.', schema: { type: 'integer' } } },
  content: jsonOf('ErrorResponse'),
}

/**
 * Builds the OpenAPI document from the same zod schemas that the routes use, so that the two cannot differ.
 */
export function openApiDocument(feeds: readonly Feed[]): Json {
  // Anybody may read the document, so it gives the names of parameters but not those of feeds.
  const declared = feeds.flatMap(({ params }) => Object.entries(params))
  const feedParams = [...Map.groupBy(declared, ([name]) => name)]
    .map(([name, uses]) => ({ name, isList: uses.some(([, { list }]) => list) }))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
  const paths: Record<string, Json> = {}
  for (const operation of OPERATIONS) {
    paths[operation.path] = { ...paths[operation.path], [operation.method]: describe(operation, feedParams) }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Freshet', version: '1', description: 'For You, Following and Trending feeds.' },
    servers: [{ url: '/' }],
    tags: [...new Set(OPERATIONS.map(({ tag }) => tag))].map((name) => ({ name })),
    paths,
    components: {
      schemas: componentsOf(namedSchemas()),
      responses: { Failure: FAILURE },
      securitySchemes: { bearer: BEARER },
    },
  }
}

function describe(operation: Operation, feedParams: readonly FeedParam[]): Json {
  const { id, tag, summary, caller, body, answer } = operation
  return {
    operationId: id,
    tags: [tag],
    summary,
    description: CALLERS[caller],
    security: SECURITY[caller],
    parameters: parametersOf(operation, operation.hasFeedParams ? feedParams : []),
    requestBody: body && { required: true, content: jsonOf(body) },
    responses: {
      200: { description: 'It succeeded.', content: jsonOf(answer) },
      default: { $ref: '#/components/responses/Failure' },
    },
  }
}

function parametersOf({ path, query }: Operation, feedParams: readonly FeedParam[]): Json[] {
  const text = { type: 'string' }
  const { properties = {}, required = [] } = query ? inlineSchemaOf(query) : {}
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name)
  return [
    ...inPath.map((name) => ({ name, in: 'path', required: true, schema: text })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
    ...feedParams
      .filter(({ name }) => !Object.hasOwn(properties, name))
      .map(({ name, isList }) => ({
        name,
        in: 'query',
        description: `A request parameter, for the feeds that declare it.${isList ? LIST_NOTE : ''}`,
        schema: text,
      })),
  ]
}

function jsonOf(component: string): Json {
  return { 'application/json': { schema: { $ref: referenceTo(component) } } }
}
