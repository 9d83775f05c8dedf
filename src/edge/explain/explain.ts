import type { Explanation, Finding } from '../../common/api/explanation.ts'
import type { Context } from '../../engine/core/context.ts'
import type { Post } from '../../engine/core/post.ts'
import type { FilterChain } from '../../engine/core/reading/fill.ts'
import type { Template } from '../../engine/templates/template.ts'
import { type Page, type PageRequest, type Services, servePage } from '../paging/page.ts'
import { dryRun } from './dry-run.ts'
import { notServed, served } from './findings.ts'
import { PostTracer } from './post-tracer.ts'
import { probe } from './probe.ts'

export interface Question {
  readonly postId: string
  /** The page to look for it in. */
  readonly request: Omit<PageRequest, 'tracer' | 'isTrial'>
  /** Tells a deleted post from one that was never sent. */
  isDeleted(): Promise<boolean>
}

/** A page as it was made, with what made it. */
interface Run {
  readonly page: Page
  readonly trail: PostTracer
  readonly template: Template
  readonly gate: FilterChain
  readonly context: Context
}

const HOUR = 3_600_000

/** Says why a post is or is not in a feed, by watching the feed being made. It changes nothing. */
export async function explain(question: Question, services: Services): Promise<Explanation> {
  const run = await watchPage(question, dryRun(services))
  const { template, degraded } = run.page
  return { ...(await findingOf(question, run)), steps: run.trail.steps, template, degraded: [...degraded] }
}

async function watchPage({ postId, request }: Question, services: Services): Promise<Run> {
  const trail = new PostTracer(postId)
  let template: Template | undefined
  let context: Context | undefined
  function templateFor(viewerKey: string): Template {
    template = request.templateFor(viewerKey)
    return template
  }
  const gate: FilterChain = async (elements, given, read) => {
    context = given
    const filtered = await services.gate(elements, given, read)
    trail.noteGate(filtered)
    return filtered
  }
  const page = await servePage(
    { ...request, templateFor, tracer: trail, isTrial: true },
    { ...services, gate },
  )
  if (!template || !context) throw new Error('The page was made without a template or the last gate')
  return { page, trail, template, context, gate: services.gate }
}

async function findingOf({ postId, isDeleted }: Question, run: Run): Promise<Finding> {
  const { page, trail, context } = run
  const index = page.elements.findIndex(trail.isPost)
  if (index >= 0) return served(index + 1, trail)

  const post = (await context.posts.get([postId])).get(postId)
  if (!post && !(await isDeleted())) return { outcome: 'unknown_post', reason: 'No stored post has this id.' }
  const probed = await probe(postId, post, run)
  const facts = post ? await factsAbout(post, context) : []
  const finding = notServed({ real: trail, probed, items: page.elements.length, facts })
  return post ? finding : { ...finding, reason: 'Removed: the post was deleted.' }
}

/** What sources go by when they pass over a post without a word. */
async function factsAbout({ id, authorId, time }: Post, context: Context): Promise<string[]> {
  const { viewer, scroll, seen, now } = context
  const isStranger = viewer.id !== undefined && !viewer.relations.follow?.includes(authorId)
  const facts = [
    scroll.served({ kind: 'post', id }) && 'An earlier page of this scroll served it.',
    (await seen.load()).has(id) && 'The viewer has seen it.',
    isStranger && `The viewer does not follow ${authorId}.`,
    `It is ${((now - time) / HOUR).toFixed(1)} hours old.`,
  ]
  return facts.filter((fact) => fact !== false)
}
