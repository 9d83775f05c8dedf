import { createHash } from 'node:crypto'
import { mkdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { Command } from 'commander'
import { Checkpoints } from '../training/checkpoints.ts'
import type { Log } from '../training/dataset.ts'
import { writeModel } from '../training/model-folder.ts'
import {
  RANKER_SETTINGS,
  type Settings,
  SHARED_SETTINGS,
  settingsSchema,
  TOWER_SETTINGS,
} from '../training/settings.ts'
import { writeTritonRepository } from '../training/triton.ts'
import { timeArgument } from './arguments.ts'
import { counted } from './data-options.ts'
import { epochBars } from './progress-bars.ts'
import { addTrainingData, readTrainingData, type TrainingData } from './training-data.ts'

interface TrainOptions extends TrainingData {
  readonly out: string
  readonly until?: number
  readonly resume?: boolean
  readonly keepCheckpoints?: boolean
}

const GROUPS = { 'Towers:': TOWER_SETTINGS, 'Ranker:': RANKER_SETTINGS, 'Both models:': SHARED_SETTINGS }
const CHECKPOINTS = '.freshet-checkpoints'

const EXAMPLE = `
Examples:
  freshet train --posts posts.csv --actions actions.csv --action favorite=like --out models/mine
  freshet train --demo --out models/demo`

export function trainCommand(): Command {
  const command = addTrainingData(
    new Command('train').description('Train the towers and the ranker, and export them'),
  )
    .requiredOption('--out <dir>', 'the folder to write the model to')
    .option('--until <time>', 'use only what happened before this time', timeArgument)
    .option('--resume', 'carry on from the last epoch that an interrupted run finished')
    .option('--keep-checkpoints', 'keep them after the run, so that --resume can export it again')
  const defaults: Record<string, number> = settingsSchema.parse({})
  for (const [title, group] of Object.entries(GROUPS)) {
    command.optionsGroup(title)
    for (const [name, { description }] of Object.entries(group)) {
      command.option(`${flagOf(name)} <number>`, description ?? '', Number, defaults[name])
    }
  }
  return command.addHelpText('after', EXAMPLE).action(train)
}

async function train(options: TrainOptions): Promise<void> {
  // Import the trainer here, so that --help works without the training packages.
  const { trainModel } = await import('../training/train-model.ts')
  const { out, until, resume } = options
  const settings = parseSettings(options)
  const { log, origin } = await readTrainingData(options, until)
  // Make the folder now, so that a failure to do so does not waste the training.
  if (log.actions.length > 0) await mkdir(out, { recursive: true })
  const dropCheckpoints = (): Promise<void> => rm(join(out, CHECKPOINTS), { recursive: true, force: true })
  if (!resume) await dropCheckpoints()

  const checkpoints = new Checkpoints(join(out, CHECKPOINTS), fingerprintOf(log, settings))
  const bars = epochBars()
  const model = await trainModel(log, settings, origin, { ...bars, checkpoints }).finally(bars.stop)
  await writeModel(out, model)
  await writeTritonRepository(join(out, 'triton'), model)
  if (!options.keepCheckpoints) await dropCheckpoints()
  const { version, trainedOn } = model.manifest
  const learned = `${counted(trainedOn.engagements, 'engagement')} of ${counted(trainedOn.users, 'user')}`
  console.log(`Wrote model ${version} to ${out}, trained on ${learned} (${origin.source}).`)
}

/**
 * Hashes the data and settings that the weights depend on, so that `--resume` continues only the same
 * run.
 */
function fingerprintOf({ posts, actions, impressions, follows }: Log, settings: Settings): string {
  const hash = createHash('sha256').update(
    JSON.stringify([{ ...settings, threads: 0, weightBits: 0 }, impressions.length, follows.length]),
  )
  for (const post of posts) hash.update(JSON.stringify(post))
  for (const action of actions) hash.update(JSON.stringify({ ...action, post: action.post.slot }))
  return hash.digest('hex')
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
