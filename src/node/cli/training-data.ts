import { basename } from 'node:path'
import { type Command, Option } from 'commander'
import { simulateCommunity } from '../demo/community.ts'
import { DATA_KINDS, dataFiles } from '../import/options.ts'
import { type Log, readLog } from '../training/dataset.ts'
import type { Origin } from '../training/export-model.ts'
import { addDataOptions, type DataOptions, readDataEvents } from './data-options.ts'

export interface TrainingData extends DataOptions {
  readonly demo?: boolean
}

/** The demo's people over a longer time. A fixed date makes the bundled model reproducible. */
const DEMO_COMMUNITY = { now: Date.UTC(2026, 0, 1), days: 60 }

export function addTrainingData(command: Command): Command {
  return addDataOptions(command).addOption(
    new Option('--demo', 'use the simulated community as the data').conflicts([...DATA_KINDS]),
  )
}

export async function readTrainingData(
  options: TrainingData,
  until?: number,
): Promise<{ log: Log; origin: Origin }> {
  if (options.demo) {
    const origin = { source: 'the simulated demo community', simulated: true }
    return { origin, log: await readLog(simulateCommunity(DEMO_COMMUNITY), until) }
  }
  const names = dataFiles(options).map(({ path }) => basename(path))
  if (names.length === 0)
    throw new Error('Name the data with --posts and --actions or --events, or use --demo.')
  return {
    origin: { source: names.join(', '), simulated: false },
    log: await readLog(readDataEvents(options), until),
  }
}
