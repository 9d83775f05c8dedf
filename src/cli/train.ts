import { mkdir } from 'node:fs/promises'
import { basename } from 'node:path'
import { SingleBar } from 'cli-progress'
import { Command, InvalidArgumentError, Option } from 'commander'
import { DATA_KINDS, dataFiles } from '../data/options.ts'
import { simulateCommunity } from '../demo/community.ts'
import { parseTime } from '../events/time.ts'
import { type Histories, readHistories } from '../training/dataset.ts'
import { exportModel, type Origin } from '../training/export-model.ts'
import { writeModel } from '../training/model-folder.ts'
import { type Settings, settingsSchema } from '../training/settings.ts'
import { type TrainedTowers, trainTowers } from '../training/train-towers.ts'
import { addDataOptions, counted, type DataOptions, readDataEvents } from './data-options.ts'

interface TrainOptions extends DataOptions {
  readonly out: string
  readonly until?: number
  readonly demo?: boolean
}

/** The demo's people over a longer time. A fixed date makes the bundled model reproducible. */
const DEMO_COMMUNITY = { now: Date.UTC(2026, 0, 1), days: 60 }

/** Each step moves the loss on the progress bar this far towards its own. */
const LOSS_SMOOTHING = 0.05

const EXAMPLE = `
Examples:
  freshet train --posts posts.csv --actions actions.csv --action favorite=like --out models/mine
  freshet train --demo --out models/demo`

export function trainCommand(): Command {
  const command = addDataOptions(new Command('train').description('Train the two-tower model and export it'))
    .requiredOption('--out <dir>', 'the folder to write the model to')
    .option('--until <time>', 'use only what happened before this time', timeArgument)
    .addOption(new Option('--demo', 'train on the simulated community').conflicts([...DATA_KINDS]))
    .optionsGroup('Sizes and training:')
  const defaults: Record<string, number> = settingsSchema.parse({})
  for (const [name, { description }] of Object.entries(settingsSchema.shape)) {
    command.option(`${flagOf(name)} <number>`, description ?? '', Number, defaults[name])
  }
  return command.addHelpText('after', EXAMPLE).action(train)
}

async function train(options: TrainOptions): Promise<void> {
  const settings = parseSettings(options)
  const origin = originOf(options)
  const events = options.demo ? simulateCommunity(DEMO_COMMUNITY) : readDataEvents(options)
  const histories = await readHistories(events, options.until)
  // A folder that cannot be made should fail now, not after the training.
  if (histories.size > 0) await mkdir(options.out, { recursive: true })
  const model = exportModel(await trainWithBar(histories, settings), histories, origin)
  await writeModel(options.out, model)
  const { version, trainedOn } = model.manifest
  const learned = `${counted(trainedOn.engagements, 'engagement')} of ${counted(trainedOn.users, 'user')}`
  console.log(`Wrote model ${version} to ${options.out}, trained on ${learned} (${origin.source}).`)
}

async function trainWithBar(histories: Histories, settings: Settings): Promise<TrainedTowers> {
  const bar = new SingleBar({
    format: 'Training {bar} {value}/{total} steps, loss {loss}, {eta_formatted} left',
    noTTYOutput: true,
    notTTYSchedule: 10_000,
    etaBuffer: 100,
  })
  let average: number | undefined
  try {
    return await trainTowers(histories, settings, ({ step, steps, loss }) => {
      average = average === undefined ? loss : average + LOSS_SMOOTHING * (loss - average)
      const payload = { loss: average.toFixed(3) }
      if (step === 1) bar.start(steps, step, payload)
      else bar.update(step, payload)
    })
  } finally {
    bar.stop()
  }
}

function originOf(options: TrainOptions): Origin {
  if (options.demo) return { source: 'the simulated demo community', simulated: true }
  const files = dataFiles(options)
  if (files.length === 0)
    throw new Error('Name the data with --posts and --actions or --events, or use --demo.')
  return { source: files.map(({ path }) => basename(path)).join(', '), simulated: false }
}

function parseSettings(options: TrainOptions): Settings {
  const result = settingsSchema.safeParse(options)
  if (result.success) return result.data
  const problems = result.error.issues.map(({ path, message }) => `${flagOf(String(path[0]))} ${message}`)
  throw new Error(problems.join('; '))
}

function flagOf(setting: string): string {
  return `--${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`
}

export function timeArgument(value: string): number {
  const time = parseTime(value)
  if (time === undefined) throw new InvalidArgumentError('Use ISO 8601, or epoch seconds or milliseconds.')
  return time
}
