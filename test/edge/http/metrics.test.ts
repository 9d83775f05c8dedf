import { expect, it } from 'vitest'
import { Metrics } from '../../../src/edge/http/metrics.ts'

it("keeps a huge template within Analytics Engine's limits, and keeps what failed", () => {
  const points = []
  const metrics = new Metrics({ writeDataPoint: (point) => points.push(point) }, 1)
  const template = `home/${'語'.repeat(80)}`
  const trace = metrics.startTrace()
  for (let n = 0; n < 400; n++) {
    const sender = { type: `Stream${n}`, path: `${n}/${'語'.repeat(9000)}` }
    trace.emit(n === 399 ? { sender, name: 'fail', error: 'down' } : { sender, name: 'end', duration: 1 })
  }
  metrics.write({ feed: 'home', template, trace, timings: { total: 5 } }, 200)

  expect(points).toHaveLength(250)
  expect(points.map(({ blobs }) => blobs[3])).toContain('Stream399')
  for (const { indexes, blobs } of points) {
    expect(indexes[0].byteLength).toBeLessThanOrEqual(96)
    expect(Buffer.byteLength(blobs.join(''))).toBeLessThanOrEqual(16_000)
  }
})
