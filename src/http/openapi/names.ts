import { z } from 'zod'
import { metaSchema } from '../../core/meta.ts'
import { LIMITS } from '../../events/limits.ts'
import { eventSchema } from '../../events/schema.ts'
import { explanationSchema } from '../../explain/explanation.ts'
import { bloomFilter, pageBody } from '../page-params.ts'
import { batchSchema } from '../routes/events.ts'
import { previewBody } from '../routes/preview.ts'
import { errorBody, issue, problem } from '../schemas/error.ts'
import { exportedPage } from '../schemas/export.ts'
import * as page from '../schemas/page.ts'
import * as status from '../schemas/status.ts'
import { funnel, previewPage, templateWarning, tracedPage, traceRow } from '../schemas/trace.ts'
import type { Named } from './components.ts'

/** For events that have several types, by their first. Any other is named after its type. */
const EVENT_GROUPS: Readonly<Record<string, string>> = {
  'user.delete': 'delete',
  follow: 'relation',
  mute_keyword: 'keyword',
}

/** These become type names in apps, so they must not change, nor shadow `Error`, `Data` or `Result`. */
export function namedSchemas(): Named {
  const { scores, steps } = explanationSchema.shape
  return {
    FeedPage: page.feedPage,
    FeedItem: page.feedItem,
    PostItem: page.postItem,
    UserItem: page.userItem,
    OtherItem: page.otherItem,
    Author: page.author,
    QuotedPost: page.quotedPost,
    RepostedPost: page.repostedPost,
    StoredPost: page.storedPost,
    StoredOriginal: page.storedOriginal,
    PageRequest: pageBody,
    BloomFilter: bloomFilter,

    EventBatch: batchSchema.extend({ events: z.array(eventSchema).max(LIMITS.events) }),
    FeedEvent: eventSchema,
    ...Object.fromEntries(eventSchema.options.map((event) => [eventName(event.shape.type), event])),
    EventReceipt: status.receipt,

    PreviewRequest: previewBody,
    TemplateSwitches: metaSchema,
    PreviewPage: previewPage,
    TracedPage: tracedPage,
    Funnel: funnel,
    TraceRow: traceRow,
    TemplateWarning: templateWarning,
    Explanation: explanationSchema,
    ExplanationStep: steps.element,
    Scores: scores.unwrap(),

    ExportPage: exportedPage,
    DeploymentStatus: status.status,
    ModelStatus: status.modelStatus,
    RankerStatus: status.rankerStatus,
    ShardStatus: status.shardStatus,
    Health: status.health,

    ErrorResponse: errorBody,
    ErrorDetail: problem,
    Issue: issue,
  }
}

function eventName(type: z.ZodLiteral<string> | z.ZodEnum): string {
  const first = String(type instanceof z.ZodEnum ? type.options[0] : type.value)
  const words = (EVENT_GROUPS[first] ?? first).split(/[._]/)
  return `${words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')}Event`
}
