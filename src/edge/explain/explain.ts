import type { Explanation, Finding } from '../../common/api/explanation.ts'
import type { Context } from '../../engine/core/context.ts'
import type { Post } from '../../engine/core/post.ts'
import type { FilterChain } from '../../engine/core/reading/fill.ts'
import type { Template } from '../../engine/templates/template.ts'
import type { PageRequest, Services } from '../paging/open-request.ts'
import { type Page, servePage } from '../paging/page.ts'
import { dryRun } from './dry-run.ts'
import { notServed, served } from './findings.ts'
import { PostTracer } from './post-tracer.ts'
import { probe } from './probe.ts'

export interface Question {
  readonly postId: string
  /** The request for the page in which to look for the post. */
  readonly request: Omit<PageRequest, 'tracer' | 'isTrial'>
  /** Whether the post was deleted, as opposed to never sent. */
  isDeleted(): Promise<boolean>
}

/** A traced page, with the template, gate and context that produced it. */
interface TracedRun {
  readonly page: Page
  readonly tracer: PostTracer
  readonly template: Template
  readonly gate: FilterChain
  readonly context: Context
}

const HOUR = 3_600_000

/** Says why a post is or is not in a feed, by tracing a real run of the feed. It writes nothing. */
export async function explain(question: Question, services: Services): Promise<Explanation> {
  const run = await tracePage(question, dryRun(services))
  const { template, degraded } = run.page
  return { ...(await findingOf(question, run)), steps: run.tracer.steps, template, degraded: [...degraded] }
}

async function tracePage({ postId, request }: Question, services: Services): Promise<TracedRun> {
  const tracer = new PostTracer(postId)
  // `servePage` picks the template and builds the context itself, so capture both as it uses them.
  let template: Template | undefined
  let context: Context | undefined
  function templateFor(viewerKey: string): Template {
    template = request.templateFor(viewerKey)
    return template
  }
  const gate: FilterChain = async (elements, gateContext, read) => {
    context = gateContext
    const filtered = await services.gate(elements, gateContext, read)
    tracer.noteGate(filtered)
    return filtered
  }
  const page = await servePage(
    { ...request, templateFor, tracer: tracer, isTrial: true },
    { ...services, gate },
  )
  if (!template || !context) throw new Error('The page was made without a template or the last gate')
  return { page, tracer, template, context, gate: services.gate }
}

async function findingOf({ postId, isDeleted }: Question, run: TracedRun): Promise<Finding> {
  const { page, tracer, context } = run
  const index = page.elements.findIndex(tracer.isPost)
  if (index >= 0) return served(index + 1, tracer)

  const post = (await context.posts.get([postId])).get(postId)
  if (!post && !(await isDeleted())) return { outcome: 'unknown_post', reason: 'No stored post has this id.' }
  const probed = await probe(postId, post, run)
  const facts = post ? await factsAbout(post, context) : []
  const finding = notServed({ real: tracer, probed, items: page.elements.length, facts })
  return post ? finding : { ...finding, reason: 'Removed: the post was deleted.' }
}

/**
 * Facts that may explain why no source returned the post, since sources skip posts without giving a reason.
 */
async function factsAbout({ id, authorId, time }: Post, context: Context): Promise<string[]> {
  const { viewer, scroll, seen, now } = context
  const isUnfollowed = viewer.id !== undefined && !viewer.relations.follow?.includes(authorId)
  const facts = [
    scroll.served({ kind: 'post', id }) && 'An earlier page of this scroll served it.',
    (await seen.load()).has(id) && 'The viewer has seen it.',
    isUnfollowed && `The viewer does not follow ${authorId}.`,
    `It is ${((now - time) / HOUR).toFixed(1)} hours old.`,
  ]
  return facts.filter((fact) => fact !== false)
}
