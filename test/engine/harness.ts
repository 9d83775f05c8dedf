// Runs templates in Node, without storage or HTTP.
import { stringify } from 'yaml'
import { createContext } from '../../src/engine/core/context.ts'
import { metaSchema } from '../../src/engine/core/meta.ts'
import { Positions } from '../../src/engine/core/reading/cursor.ts'
import { fill, keepAll } from '../../src/engine/core/reading/fill.ts'
import { wholeCursor } from '../../src/engine/core/reading/stream.ts'
import { TraceSummary } from '../../src/engine/core/tracing/trace-summary.ts'
import { compositeTracer, FailureTracer } from '../../src/engine/core/tracing/tracer.ts'
import { BUILT_INS } from '../../src/engine/templates/built-ins.ts'
import { Registry } from '../../src/engine/templates/registry.ts'
import { compileTemplate } from '../../src/engine/templates/template.ts'
import { TemplateLibrary } from '../../src/engine/templates/template-library.ts'
import { YamlFile } from '../../src/engine/templates/yaml-file.ts'

export const NOW = Date.UTC(2026, 0, 1)

export function compile(template, components = []) {
  const text = typeof template === 'string' ? template : stringify(template)
  const surroundings = {
    registry: new Registry([...BUILT_INS, ...components]),
    library: new TemplateLibrary({}),
  }
  return compileTemplate('test', new YamlFile('test.yml', text), surroundings)
}

export const list = (ids, more) => ({ _type: 'ListStream', items: [...ids].map((id) => ({ id })), ...more })

export function testContext(more = {}) {
  const cached = new Map()
  const cache = { get: async (key) => cached.get(key), put: (key, value) => cached.set(key, value) }
  return createContext({
    now: NOW,
    seed: 1,
    meta: metaSchema.parse({}),
    cache,
    tracer: compositeTracer(),
    defer() {},
    ...more,
  })
}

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
