import { messageOf } from '../../common/errors.ts'
import { fingerprint, murmur3 } from '../../common/hash.ts'
import type { Cache, Context } from '../../engine/core/context.ts'
import { type Element, restore } from '../../engine/core/element.ts'
import type { Meta } from '../../engine/core/meta.ts'
import type { PostStore } from '../../engine/core/ports.ts'
import { type FilterChain, fill } from '../../engine/core/reading/fill.ts'
import { type Batch, wholeCursor } from '../../engine/core/reading/stream.ts'
import { compositeTracer, FailureTracer, type Tracer } from '../../engine/core/tracing/tracer.ts'
import type { Template } from '../../engine/templates/template.ts'
import type { SeenData, SeenSet } from '../storage/seen/seen-set.ts'
import type { ViewerQuery, ViewerStore } from '../storage/viewer/viewer-store.ts'
import type { CursorTokens } from './cursor-token.ts'
import type { PageRecord } from './page-record.ts'
import { contextFor } from './request-context.ts'
import { firstPagePayload, recordIdOf, Scroll, stateKeys } from './scroll.ts'

export interface PageRequest {
  /** A cursor opens only for the feed and the viewer that it was made for. */
  readonly feed: string
  readonly viewerId: string | undefined
  readonly limit: number
  readonly cursor: string | undefined
  /** What the client says it has seen, beyond what is stored. */
  readonly seen: SeenData
  readonly params: ReadonlyMap<string, string>
  readonly meta: Meta
  /** Set for a preview or a trace. The viewer never sees such a page, so it must not affect their feeds. */
  readonly isTrial?: boolean
  /** Picks the template. The key is the viewer's id, or the scroll's for a signed-out reader. */
  templateFor(viewerKey: string): Template
  readonly tracer?: Tracer
}

export interface Page {
  readonly elements: readonly Element[]
  readonly cursor: string | null
  readonly template: string
  readonly degraded: readonly string[]
  /** Why it is degraded, for the log. */
  readonly causes?: readonly string[]
}

/** The storage and shared objects that serving a page depends on. */
export interface Services {
  readonly gate: FilterChain
  readonly tokens: CursorTokens
  /** What every component is given as it is. */
  readonly context: Pick<
    Context,
    'env' | 'learnedWeights' | 'towers' | 'ranker' | 'accounts' | 'defer' | 'isDryRun'
  >
  openViewerStore(query: ViewerQuery): Promise<ViewerStore>
  postStore(loadSeen: () => Promise<SeenSet>): PostStore
  cache(scope: string): Cache
}

export async function servePage(request: PageRequest, services: Services): Promise<Page> {
  const { viewerId, cursor: token } = request
  const audience = JSON.stringify([request.feed, viewerId])
  const now = Date.now()
  const payload = token === undefined ? firstPagePayload(now) : await services.tokens.open(token, audience)
  const template = request.templateFor(viewerId ?? `${payload.scrollId}`)
  const digest = digestOf(request)
  const { historyLength } = services.context.towers
  const viewerStore = await services.openViewerStore({
    viewerId,
    historyLength,
    stateKeys: stateKeys(payload, digest),
  })

  // Positions belong to a template together with its parameters, so both go into the fingerprint.
  const variant = JSON.stringify([template.name, template.fingerprint, [...request.params], request.meta])
  const scroll = new Scroll(
    payload,
    { name: template.name, fingerprint: murmur3(variant) },
    viewerStore.state,
  )
  const failures = new FailureTracer()
  const tracer = request.tracer ? compositeTracer(failures, request.tracer) : failures
  const context = contextFor(request, services, { viewerStore, scroll, tracer, now, variant })

  const earlier = request.isTrial ? undefined : scroll.earlierAnswer(digest)
  if (earlier) return answerAgain(earlier, scroll, services.gate, context)

  const batch = await readPage(template, request.limit, scroll, services.gate, context)

  const degraded = failures.components
  // A retry of a degraded page should try again, so its record is not kept under the request's digest.
  const answer = {
    digest: degraded.length > 0 || request.isTrial ? null : digest,
    isTrial: request.isTrial ?? false,
  }
  const recordId = recordIdOf(answer.digest)
  const next = batch.exhausted
    ? undefined
    : scroll.advance(scroll.positions.after(wholeCursor(batch)), recordId)
  const cursor = next ? await services.tokens.seal(next.payload, audience) : null
  if (next || token) {
    const save = (): Promise<void> => {
      const record = scroll.recordOf(recordId, batch.elements, { ...answer, cursor })
      return viewerStore.save(new Map([...record, ...(next?.state ?? [])]))
    }
    // A cursor is no use without its stored positions, so those are waited for. The record alone is not.
    if (next?.state.size || !viewerStore.savesInOrder) await save()
    else services.context.defer(nextTurn().then(save))
  }
  const causes = new Set([...failures.failures].map(([error, { path }]) => `${path}: ${messageOf(error)}`))
  return { elements: batch.elements, cursor, template: template.name, degraded, causes: [...causes] }
}

/** Waits for the next turn of the event loop. The response has left by then, and no later request has come. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 0))
}

/** Reads the template through the last gate, and reads on to make up for what the gate removes. */
function readPage(
  template: Template,
  count: number,
  scroll: Scroll,
  gate: FilterChain,
  context: Context,
): Promise<Batch> {
  const filter: FilterChain = async (...input) => {
    const filtered = await gate(...input)
    if (scroll.restartedFrom === undefined) return filtered
    return filtered.map((entry) =>
      scroll.served(entry.element) ? { ...entry, reason: 'already served' } : entry,
    )
  }
  return fill(template.root.read, filter, { count, positions: scroll.positions }, context, {
    keepSurplus: true,
  })
}

/** Answers a retry from its record. Ranking again could give another page, since counts and seen posts change. */
async function answerAgain(
  earlier: PageRecord,
  scroll: Scroll,
  gate: FilterChain,
  context: Context,
): Promise<Page> {
  const request = { count: earlier.elements.length, positions: scroll.positions }
  const filtered = await gate(earlier.elements.map(restore), context, request)
  const elements = filtered.filter(({ reason }) => !reason).map(({ element }) => element)
  return { elements, cursor: earlier.cursor, template: earlier.template, degraded: [] }
}

function digestOf({ cursor, limit, seen, params }: PageRequest): number {
  const filters = seen.filters.map(({ bits, hashes }) => `${hashes} ${bits.toBase64()}`)
  return fingerprint(JSON.stringify([cursor, limit, [...params], seen.fingerprints, filters]))
}
