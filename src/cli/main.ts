import { Command } from 'commander'

const program = new Command('freshet').description(
  'For You, Following and Trending feeds on Cloudflare Workers',
)

try {
  await program.parseAsync()
} catch (error) {
  console.error(`freshet: ${error instanceof Error ? error.message : error}`)
  process.exitCode = 1
}
