import { createWriteStream, existsSync, renameSync, rmSync } from 'node:fs'
import { dirname } from 'node:path'
import { PassThrough } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createGzip } from 'node:zlib'
import { Command } from 'commander'
import { EventsEndpoint } from '../import/endpoint.ts'
import { Progress } from '../import/progress.ts'
import { counted } from './data-options.ts'
import { apiKey } from './secrets.ts'

interface ExportOptions {
  readonly url: string
  readonly out: string
}

const HELP = `
The API key is FRESHET_API_KEY, from the environment or .dev.vars. The file holds users' private data.

Example:
  freshet export --url http://localhost:8787 --out backup.jsonl.gz
  freshet import --url https://feeds.example.com --events backup.jsonl.gz`

export function exportCommand(): Command {
  return new Command('export')
    .description('Write everything in a running Freshet to a file of events')
    .requiredOption('--url <url>', 'where Freshet runs')
    .requiredOption('--out <file>', 'JSON Lines, gzipped if the name ends in .gz')
    .addHelpText('after', HELP)
    .action(runExport)
}

async function runExport({ url, out }: ExportOptions): Promise<void> {
  if (!existsSync(dirname(out))) throw new Error(`There is no folder ${dirname(out)}`)
  using progress = new Progress()
  const endpoint = new EventsEndpoint({ url, apiKey: apiKey(), onRetry: (line) => progress.log(line) })
  // An export that fails must not take the place of an earlier one, or pass for a whole one.
  const draft = `${out}.partial`
  progress.begin('Exported')
  try {
    const packing = out.endsWith('.gz') ? createGzip() : new PassThrough()
    await pipeline(lines(endpoint, progress), packing, createWriteStream(draft, { mode: 0o600 }))
    renameSync(draft, out)
  } finally {
    rmSync(draft, { force: true })
    progress.end()
  }
  console.log(`Wrote ${counted(progress.done, 'event')} to ${out}.`)
}

async function* lines(endpoint: EventsEndpoint, progress: Progress): AsyncGenerator<string> {
  for (let cursor: string | null = ''; cursor !== null; ) {
    const page = await endpoint.export(cursor)
    yield page.events.map((event) => `${JSON.stringify(event)}\n`).join('')
    progress.update(progress.done + page.events.length)
    cursor = page.cursor
  }
}
