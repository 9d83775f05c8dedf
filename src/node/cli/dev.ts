import { Command } from 'commander'
import { DEMO_VIEWER, simulateCommunity } from '../demo/community.ts'
import { sendEvents } from '../import/send.ts'
import { parsePort } from './arguments.ts'
import { type ServerOptions, startDevServer } from './dev-server.ts'
import { startLocalRanker } from './local-ranker.ts'
import { apiKey, generateMissingSecrets, localSettings } from './secrets.ts'
import { mintToken } from './token.ts'

interface DevOptions {
  readonly port: number
  readonly state: string
  readonly demo: boolean
  readonly ranker: boolean
  readonly model?: string
}

const WEEK = 7 * 24 * 3_600_000

const HELP = `
Example:
  freshet dev --port 8800 --state /tmp/freshet --no-demo`

export function devCommand(): Command {
  return new Command('dev')
    .description('Serve Freshet on this machine, with a simulated community')
    .option('--port <port>', 'the port to listen on', parsePort, 8787)
    .option('--state <dir>', 'where the data is kept', '.wrangler/state')
    .option('--no-demo', 'leave the simulated community out')
    .option('--no-ranker', 'start no local ranker')
    .option('--model <dir>', 'serve this model instead of the one that wrangler.toml builds with')
    .addHelpText('after', HELP)
    .action(runDev)
}

async function runDev({ port, state, demo, model, ranker }: DevOptions): Promise<void> {
  generateMissingSecrets()
  console.log('Starting Freshet...')
  const settings = localSettings()
  const local = ranker && !settings.FRESHET_RANKER_URL ? await startLocalRanker(model) : undefined
  if (local) console.log(`The ranker runs on ${local.device}.`)
  try {
    await serve({ port, state, model, settings: { ...settings, ...local?.settings } }, demo)
  } finally {
    await local?.close()
  }
}

async function serve(options: ServerOptions, demo: boolean): Promise<void> {
  const server = await startDevServer(options)
  try {
    if (demo) await seed(server.url)
    console.log(await welcome(server.url, demo))
    console.log(`Open the console:\n  ${consoleLink(server.url, demo)}\n`)
  } catch (error) {
    server.stop()
    throw error
  }
  process.exitCode = await server.ended
}

/** Sent on every start. The ids stay and the times move, so the community is always of this week. */
async function seed(url: string): Promise<void> {
  console.log('Loading the simulated community...')
  await sendEvents(simulateCommunity({ now: Date.now() }), { url, apiKey: apiKey() })
}

async function welcome(url: string, demo: boolean): Promise<string> {
  const feed = `'${url}/v1/feeds/for-you?limit=3'`
  if (!demo) return `\nFreshet is ready at ${url}\n\nRead For You, signed out:\n  curl ${feed}\n`
  const header = `'Authorization: Bearer ${await mintToken(DEMO_VIEWER, WEEK)}'`
  return `\nFreshet is ready at ${url}\n\nRead For You as "${DEMO_VIEWER}", a simulated reader:\n  curl -H ${header} ${feed}\n`
}

/** Browsers do not send the fragment, so the key reaches no log. */
function consoleLink(url: string, demo: boolean): string {
  return `${url}/console#${new URLSearchParams({ key: apiKey(), ...(demo && { viewer: DEMO_VIEWER }) })}`
}
