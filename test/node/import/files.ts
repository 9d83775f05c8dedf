import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import type { FeedEvent } from '../../../src/common/events/schema.ts'
import type { DataKind, DataOptions } from '../../../src/node/import/options.ts'
import { type Rejection, readFiles } from '../../../src/node/import/read.ts'

export interface Reading {
  events: FeedEvent[]
  rejections: Rejection[]
  notices: string[]
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'freshet-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}

export function file(content: string | Uint8Array): string {
  const path = join(scratchFolder(), 'data')
  writeFileSync(path, content)
  return path
}

export async function read(
  kind: DataKind,
  content: string | Uint8Array,
  options: DataOptions = {},
): Promise<Reading> {
  const rejections: Rejection[] = []
  const notices: string[] = []
  const source = readFiles(
    { [kind]: file(content), ...options },
    { onNotice: (notice) => notices.push(notice), onRejection: (rejection) => rejections.push(rejection) },
  )
  return { events: await Array.fromAsync(source), rejections, notices }
}
