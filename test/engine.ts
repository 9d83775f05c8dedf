// Runs templates in Node, without storage or HTTP.
import { stringify } from 'yaml'
import { createContext } from '../src/core/context.ts'
import { Positions } from '../src/core/cursor.ts'
import { fill } from '../src/core/filtering.ts'
import { Registry } from '../src/core/registry.ts'
import { wholeCursor } from '../src/core/stream.ts'
import { compileTemplate } from '../src/core/template.ts'
import { TraceSummary } from '../src/core/trace-summary.ts'
import { compositeTracer, FailureTracer } from '../src/core/tracer.ts'
import { BUILT_INS } from '../src/feed/built-ins.ts'

export const NOW = Date.UTC(2026, 0, 1)

export function compile(template, components = []) {
  const text = typeof template === 'string' ? template : stringify(template)
  return compileTemplate('test', text, new Registry([...BUILT_INS, ...components]))
}

export const list = (ids, more) => ({ _type: 'ListStream', items: [...ids].map((id) => ({ id })), ...more })

export function testContext(more = {}) {
  return createContext({ now: NOW, seed: 1, tracer: compositeTracer(), defer() {}, ...more })
}

const keepAll = async (elements) => elements.map((element) => ({ element }))

/** Reads a page as the Worker does. Positions go through JSON, as they do between requests. */
export async function readPage(template, count, positions = Positions.START, more = {}) {
  const [failures, summary] = [new FailureTracer(), new TraceSummary()]
  const context = testContext({ tracer: compositeTracer(failures, summary), ...more })
  const batch = await fill(template.root.read, keepAll, { count, positions }, context, { keepSurplus: true })
  const stored = JSON.stringify([...positions.after(wholeCursor(batch)).bySlot])
  return {
    elements: batch.elements,
    ids: batch.elements.map(({ id }) => id),
    next: batch.exhausted ? undefined : new Positions(new Map(JSON.parse(stored))),
    degraded: failures.components,
    trace: summary.rows,
  }
}

/** The ids of every page, to the end. */
export async function readAll(template, count, more = {}) {
  const pages = []
  for (let positions = Positions.START; positions; ) {
    if (pages.length > 1000) throw new Error('paging does not end')
    const page = await readPage(template, count, positions, { seed: pages.length, ...more })
    pages.push(page.ids)
    positions = page.next
  }
  return pages
}
