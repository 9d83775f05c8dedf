import { applyFilters, type Filter, type FilteredElement } from '../core/components/filter.ts'
import {
  distinct,
  type Hydrator,
  hydrateElements,
  hydrateQuery,
  type Needs,
  type QueryHydrator,
} from '../core/components/hydrator.ts'
import type { Context } from '../core/context.ts'
import type { Element } from '../core/element.ts'
import { type Cursor, STAY } from '../core/reading/cursor.ts'
import type { FilterChain } from '../core/reading/fill.ts'
import type { ReadRequest, Stream } from '../core/reading/stream.ts'
import { orElse } from '../core/tracing/tracer.ts'
import { applyScorers, type Scorer } from './scorer.ts'
import type { Selector } from './selector.ts'

export interface StageConfig {
  readonly query_hydrators: readonly QueryHydrator[]
  readonly sources: readonly Stream[]
  readonly hydrators: readonly Hydrator[]
  readonly filters: readonly Filter[]
  readonly scorers: readonly Scorer[]
  readonly selector?: Selector | undefined
  readonly post_selection_hydrators: readonly Hydrator[]
  readonly post_selection_filters: readonly Filter[]
}

export interface Ranking {
  /** Those that passed the filters. */
  readonly scored: readonly Element[]
  readonly selected: readonly Element[]
  readonly removed: readonly FilteredElement[]
  /** The indexes of the candidates that were neither. */
  readonly waiting: ReadonlySet<number>
  /** What the scorers remember. */
  readonly cursor: Cursor
}

/** Each backfill round may call the post-selection hydrators again, so there are few of them. */
const SELECTION_ROUNDS = 4

/** The stages between retrieval and serving. They hold no position of their own. */
export class Stages {
  readonly #config: StageConfig
  readonly #early: Needs
  readonly #late: Needs
  readonly #all: Needs
  readonly #screening: Needs

  constructor(config: StageConfig) {
    const { query_hydrators, sources, hydrators, filters, scorers, selector } = config
    const needsOf = (users: readonly { needs: Needs }[]): Needs => users.flatMap(({ needs }) => needs)
    this.#config = config
    this.#early = distinct([...hydrators, ...needsOf([...filters, ...scorers]), ...(selector?.needs ?? [])])
    const late = [...config.post_selection_hydrators, ...needsOf(config.post_selection_filters)]
    this.#late = distinct([...this.#early, ...late]).filter((need) => !this.#early.includes(need))
    this.#all = distinct([...query_hydrators, ...needsOf(sources), ...this.#early, ...late])

    // Pages from a session leave out what only sources and scorers need, and so run no model.
    const read = distinct(needsOf([...filters, ...config.post_selection_filters]))
    const isRead = (type: string): boolean => read.some(({ node }) => node.type === type)
    const listed: Needs = [
      ...query_hydrators.filter(({ rankingOnly }) => !rankingOnly),
      ...hydrators,
      ...config.post_selection_hydrators,
    ]
    this.#screening = this.#all.filter((need) => listed.includes(need) || isRead(need.node.type))
  }

  hydrateQuery(context: Context): Promise<Context> {
    return hydrateQuery(this.#all, context)
  }

  async rank(retrieved: readonly Element[], context: Context, request: ReadRequest): Promise<Ranking> {
    const hydrated = await hydrateElements(this.#early, retrieved, context)
    const filtered = await applyTolerantly(this.#config.filters, hydrated, context, request)
    const standing = [...filtered.keys()].filter((index) => !filtered[index]?.reason)

    const scored = await applyScorers(this.#config.scorers, keptBy(filtered), context, request.positions)
    const { selected, removed, unselected } = await this.#select(scored, context, request)
    return {
      scored,
      selected,
      removed: [...filtered.filter(({ reason }) => reason), ...removed],
      waiting: new Set(standing.filter((_, place) => unselected.has(scored[place] as Element))),
      cursor:
        selected.length > 0 ? this.#config.scorers.flatMap((scorer) => scorer.remember(selected)) : STAY,
    }
  }

  /** Checks candidates again as they are served, since much can change after a ranking. */
  readonly recheck: FilterChain = async (elements, given, request) => {
    const context = await hydrateQuery(this.#screening, given)
    const hydrated = await hydrateElements(this.#screening, elements, context)
    return applyTolerantly(
      [...this.#config.filters, ...this.#config.post_selection_filters],
      hydrated,
      context,
      request,
    )
  }

  /** Selects again without what the post-selection filters removed, so that the next best move up. */
  async #select(scored: readonly Element[], context: Context, request: ReadRequest): Promise<Selection> {
    const { selector, post_selection_filters } = this.#config
    const removed: FilteredElement[] = []
    let remaining = scored
    for (let round = 1; ; round++) {
      const chosen = selector ? await orElse(selector.select(remaining, context), remaining) : remaining
      const hydrated = await hydrateElements(this.#late, chosen, context)
      const filtered = await applyTolerantly(post_selection_filters, hydrated, context, request)
      const dropped = new Set(chosen.filter((_, index) => filtered[index]?.reason))
      const unselected = new Set(remaining).difference(new Set(chosen))
      removed.push(...filtered.filter(({ reason }) => reason))
      if (dropped.size === 0 || unselected.size === 0 || round === SELECTION_ROUNDS) {
        return { selected: keptBy(filtered), removed, unselected }
      }
      remaining = remaining.filter((candidate) => !dropped.has(candidate))
    }
  }
}

interface Selection {
  readonly selected: readonly Element[]
  readonly removed: readonly FilteredElement[]
  readonly unselected: ReadonlySet<Element>
}

function keptBy(filtered: readonly FilteredElement[]): Element[] {
  return filtered.filter(({ reason }) => !reason).map(({ element }) => element)
}

/** In a pipeline a filter that fails is skipped, unless it is a safety filter. */
function applyTolerantly(
  filters: readonly Filter[],
  elements: readonly Element[],
  context: Context,
  request: ReadRequest,
): Promise<readonly FilteredElement[]> {
  const skippable = filters.map(
    ({ node, apply }): Pick<Filter, 'node' | 'apply'> => ({
      node,
      apply: (...input) => orElse(apply(...input), []),
    }),
  )
  return applyFilters(skippable, elements, context, request)
}
