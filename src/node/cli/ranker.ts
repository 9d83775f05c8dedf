import { Command, Option } from 'commander'
import { startRanker } from '../ranker-server/server.ts'
import { DEVICES, type Device } from '../ranker-server/session.ts'
import { readModel } from '../training/model-folder.ts'
import { parsePort } from './arguments.ts'
import { BUNDLED_MODEL } from './project.ts'
import { localSettings } from './secrets.ts'

interface RankerFlags {
  readonly model?: string
  readonly host: string
  readonly port: number
  readonly device: Device
}

const LOOPBACK = /^(localhost|127\.[\d.]+|::1)$/

const HELP = `
When FRESHET_RANKER_TOKEN is set, callers must send it as a bearer token.

Example:
  FRESHET_RANKER_TOKEN=$(openssl rand -hex 32) freshet ranker --model models/mine --host 0.0.0.0`

export function rankerCommand(): Command {
  return new Command('ranker')
    .description('Serve the ranker over the KServe v2 protocol')
    .option('--model <dir>', 'the model to serve (default: the bundled one)')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port to listen on', parsePort, 8000)
    .addOption(
      new Option('--device <device>', 'auto takes CUDA where it loads').choices(DEVICES).default('auto'),
    )
    .addHelpText('after', HELP)
    .action(serve)
}

async function serve({ model = BUNDLED_MODEL, ...options }: RankerFlags): Promise<void> {
  const token = localSettings().FRESHET_RANKER_TOKEN
  if (!token && !LOOPBACK.test(options.host)) {
    throw new Error(`Set FRESHET_RANKER_TOKEN before serving on ${options.host}, where others can call.`)
  }
  const { version, device, url } = await startRanker(await readModel(model), { ...options, token })
  console.log(`Ranker ${version} runs on ${device} at ${url}`)
}
