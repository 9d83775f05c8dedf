import type { FunnelCounts } from '../../common/api/trace.ts'
import type { Observation } from '../../engine/core/tracing/observation.ts'
import type { Identity, Tracer } from '../../engine/core/tracing/tracer.ts'

export class FunnelTracer implements Tracer {
  /** Absent for a page that ranked nothing, such as one that is served from a session. */
  counts: FunnelCounts | undefined

  emit(): void {}

  observe(_sender: Identity, observation: Observation): void {
    if (observation.name !== 'rank') return
    const { retrieved = 0, scored = 0, selected = 0 } = this.counts ?? {}
    this.counts = {
      retrieved: retrieved + observation.retrieved.length,
      scored: scored + observation.scored.length,
      selected: selected + observation.selected.length,
    }
  }
}
