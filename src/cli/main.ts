import { Command } from 'commander'
import { messageOf } from '../core/errors.ts'
import { buildCommand } from './build.ts'
import { checkCommand } from './check.ts'
import { devCommand } from './dev.ts'
import { importCommand } from './import.ts'
import { tokenCommand } from './token.ts'
import { trainCommand } from './train.ts'

const program = new Command('freshet').description(
  'For You, Following and Trending feeds on Cloudflare Workers',
)

for (const command of [devCommand, checkCommand, buildCommand, importCommand, trainCommand, tokenCommand]) {
  program.addCommand(command())
}

try {
  await program.parseAsync()
} catch (error) {
  console.error(`freshet: ${messageOf(error)}`)
  process.exitCode = 1
}
