import { randomBytes } from 'node:crypto'
import { type RankerServer, startRanker } from '../ranker-server/server.ts'
import { readModel } from '../training/model-folder.ts'
import { BUNDLED_MODEL } from './project.ts'
import type { Settings } from './secrets.ts'

export interface LocalRanker extends RankerServer {
  /** What the Worker needs to call it. */
  readonly settings: Settings
}

/** It shares its processor with the Worker and with whatever else a developer runs. */
const GRACE_MS = 1500

/** A ranker for one dev server, on a free port and with a token of its own. */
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

/** The model that the build command in wrangler.toml names. */
async function configuredModel(): Promise<string> {
  const { experimental_readRawConfig } = await import('wrangler')
  const command = experimental_readRawConfig({}).rawConfig.build?.command ?? ''
  const [, , quoted, plain] = /--model[= ]+(?:(["'])(.+?)\1|(\S+))/.exec(command) ?? []
  return quoted ?? plain ?? BUNDLED_MODEL
}
