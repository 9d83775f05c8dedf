import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, inject, it, vi } from 'vitest'
import { readLog } from '../../../src/node/training/dataset.ts'
import { exportTowers } from '../../../src/node/training/export-model.ts'
import { writeModel } from '../../../src/node/training/model-folder.ts'
import { settingsSchema } from '../../../src/node/training/settings.ts'
import { trainTowers } from '../../../src/node/training/train-towers.ts'
import { page, previewIds, send, useServer } from '../../workerd/harness/api.ts'
import { HOUR, idsOf, like, post, posts, range } from '../../workerd/harness/events.ts'
import { bundleWorker, startWorkerd } from '../../workerd/harness/server.ts'

const folder = mkdtempSync(join(tmpdir(), 'freshet-models-'))
afterAll(() => rmSync(folder, { recursive: true }))

const NEAREST = { _type: 'CandidatePipeline', sources: [{ _type: 'TwoTowerSource', limit: 2000 }] }

async function deployed(worker, work) {
  const bindings = { FRESHET_SHARDS: '1' }
  const { miniflare, url } = await startWorkerd(worker, {
    bindings,
    resourcePersistencePath: join(folder, 'state'),
  })
  useServer(url)
  try {
    await work()
  } finally {
    await miniflare.dispose()
  }
}

/** Its vectors have another size than the bundled model's, so comparing the two would fail. */
async function workerWithNewModel(events) {
  const log = await readLog(events)
  const settings = settingsSchema.parse({ dimensions: 64, width: 16, layers: 1, history: 8, epochs: 1 })
  const trained = await trainTowers(log, Infinity, settings)
  await writeModel(
    join(folder, 'model'),
    exportTowers(trained, settings, log, { source: 'a test', simulated: false }),
  )
  return bundleWorker('test/workerd/harness/worker.ts', folder, join(folder, 'model'))
}

it('embeds stored posts again after a change of model, and serves meanwhile', async () => {
  const created_at = Date.now() - HOUR
  // The sweep takes the latest arrivals first, in batches, so it comes to these last.
  const hives = range(4).map((n) => post(`hive${n}`, `keeper${n}`, { text: 'The beehive', created_at }))
  const likes = ['reader', 'other'].flatMap((user) => [like(user, 'hive0'), like(user, 'hive1')])
  await deployed(inject('worker'), () => send(hives, posts('p', 1100), likes))

  await deployed(await workerWithNewModel([...hives, ...likes]), () =>
    vi.waitFor(
      async () => {
        const { items, degraded } = await page('for-you', 'reader')
        // Soft, so that a bad page during the sweep fails the test and is not just tried again.
        expect.soft([items.length, degraded]).toEqual([20, []])
        expect(idsOf(items.slice(0, 2)).sort()).toEqual(['hive2', 'hive3'])
        expect(await previewIds(NEAREST, { viewer: 'reader', limit: 100 })).toHaveLength(1104)
      },
      { timeout: 60_000 },
    ),
  )
})
