import { randomBytes } from 'node:crypto'
import { type RankerServer, startRanker } from '../ranker-server/server.ts'
import { readModel } from '../training/model-folder.ts'
import { configuredModel } from './project.ts'
import type { Settings } from './secrets.ts'

export interface LocalRanker extends RankerServer {
  /** The variables that tell the Worker how to call this ranker. */
  readonly settings: Settings
}

/** Extra time for each call, because a local ranker shares its CPU with the Worker and other programs. */
const GRACE_MS = 1500

/** Starts a ranker for one dev server, on a free port and with a token of its own. */
export async function startLocalRanker(model: string | undefined): Promise<LocalRanker> {
  const token = randomBytes(32).toString('base64url')
  const server = await startRanker(await readModel(model ?? (await configuredModel())), { token })
  const settings = {
    FRESHET_RANKER_URL: server.url,
    FRESHET_RANKER_TOKEN: token,
    FRESHET_RANKER_GRACE_MS: `${GRACE_MS}`,
  }
  return { ...server, settings }
}
