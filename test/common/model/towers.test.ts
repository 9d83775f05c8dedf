import { describe, expect, it } from 'vitest'
import { MODEL_FORMAT, parseManifest } from '../../../src/common/model/manifest.ts'
import type { Runtime } from '../../../src/common/model/runtime.ts'
import { OnnxTowers } from '../../../src/common/model/towers.ts'
import type { PostContent } from '../../../src/common/model/types.ts'
import { readModel } from '../../../src/node/training/model-folder.ts'
import { nodeRuntime } from '../../../src/node/training/node-runtime.ts'

const model = await readModel('models/demo')
const manifest = parseManifest(model.manifest)
const towers = new OnnxTowers(model, nodeRuntime())

function post(index: number): PostContent {
  return { id: `p${index}`, authorId: 'ann', text: `Weigh your flour, always. Loaf ${index}` }
}

describe('embedding', () => {
  it('gives a post the same vector alone as in a batch', async () => {
    const vectors = await towers.embedPosts(Array.from({ length: 1000 }, (_, index) => post(index)))
    expect(vectors).toHaveLength(1000)
    expect(await towers.embedPosts([post(999)])).toEqual([vectors[999]])
    expect(await towers.embedPosts([])).toEqual([])
  })

  it.each(['', '…', '\ud800', '猫'.repeat(21_000), 'a'.repeat(65_536)])(
    'embeds odd text %#',
    async (text) => {
      const [vector] = await towers.embedPosts([{ ...post(1), text }])
      expect(vector).toHaveLength(towers.dimensions)
      expect(vector?.some((value) => value !== 0)).toBe(true)
    },
  )

  it('gives no vector for a history without interest', async () => {
    const regretted = ['click', 'report'].map((action, at) => ({ post: post(1), action, at }))
    expect(await towers.embedViewer('bo', [])).toBeUndefined()
    expect(await towers.embedViewer('bo', regretted)).toBeUndefined()
  })

  it('reads only the newest posts of a long history', async () => {
    const history = Array.from({ length: 500 }, (_, at) => ({ post: post(at), action: 'like', at }))
    const newest = history.slice(-manifest.features.history)
    expect(await towers.embedViewer('bo', history)).toEqual(await towers.embedViewer('bo', newest))
  })
})

describe('loading', () => {
  it('loads on first use, once, and again after a failure', async () => {
    let loads = 0
    const flaky: Runtime = (graph) =>
      ++loads === 1 ? Promise.reject(new Error('no memory')) : nodeRuntime()(graph)
    const lazy = new OnnxTowers(model, flaky)
    expect([lazy.version, loads]).toEqual([manifest.version, 0])
    await expect(lazy.embedPosts([post(1)])).rejects.toThrow('no memory')
    await Promise.all([lazy.embedPosts([post(1)]), lazy.embedPosts([post(2)])])
    expect(loads).toBe(2)
  })

  it('names what is wrong with a folder', () => {
    expect(() => parseManifest({ format: MODEL_FORMAT + 1 })).toThrow('Upgrade Freshet')
    expect(() => parseManifest({ ...manifest, version: undefined })).toThrow('version')
    expect(() => new OnnxTowers({ manifest, files: {} }, nodeRuntime())).toThrow('candidate-tower.onnx')
  })
})
