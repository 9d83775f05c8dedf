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
  // Write under another name first, so that a failed export neither replaces an earlier one nor looks complete.
  const partialFile = `${out}.partial`
  progress.begin('Exported')
  try {
    const compression = out.endsWith('.gz') ? createGzip() : new PassThrough()
    await pipeline(lines(endpoint, progress), compression, createWriteStream(partialFile, { mode: 0o600 }))
    renameSync(partialFile, out)
  } finally {
    rmSync(partialFile, { force: true })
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
