// Plays simulated months against the real Worker, where readers see only what it serves, and checks that
// learning from its own pages keeps the feed good. Usage: node bench/quality/closed-loop/main.ts [SEED]
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { bundleWorker } from '../../../test/workerd/harness/server.ts'
import { DAY, DAYS, HABITS, type Habit } from './community.ts'
import { mean, type Outcome, run, type Scenario } from './run.ts'

const CHANGE_DAY = 12
const GOOD_QUALITY = 2 / 3

const steady = (): Habit => HABITS.news
const changing = (day: number): Habit => (day < CHANGE_DAY ? HABITS.news : HABITS.subject)

const SCENARIOS = {
  learning: { feed: 'learning', habitOn: steady },
  newest: { feed: 'newest', habitOn: steady },
  hostile: { feed: 'learning', habitOn: steady, hasHostile: true },
  learningChanged: { feed: 'learning', habitOn: changing },
  newestChanged: { feed: 'newest', habitOn: changing },
  fixed: { feed: 'fixed', habitOn: steady },
  fixedChanged: { feed: 'fixed', habitOn: changing },
} satisfies Record<string, Scenario>

function likesIn({ likesPerVisit }: Outcome, fromDay: number, toDay = DAYS): number {
  return mean(likesPerVisit.slice(fromDay, toDay))
}

/** The mean likes of good or of poor posts, leaving out those that the month ends too soon for. */
function likesOfPosts({ likesByPost }: Outcome, isByNewAuthor: boolean, isGood: boolean): number {
  const matching = [...likesByPost].filter(
    ([post]) =>
      post.isByNewAuthor === isByNewAuthor &&
      post.quality > GOOD_QUALITY === isGood &&
      post.time < (DAYS - 2) * DAY,
  )
  return mean(matching.map(([, likes]) => likes))
}

function describe(name: string, outcome: Outcome): string {
  const periods = [0, 6, 12, 18, 24].map((day) => likesIn(outcome, day, day + 6).toFixed(3))
  const posts = [
    likesOfPosts(outcome, true, true),
    likesOfPosts(outcome, false, true),
    likesOfPosts(outcome, true, false),
  ]
  const weights = Object.entries(outcome.weights).map(([term, weight]) => `${term} ${weight.toFixed(2)}`)
  return [
    name,
    `  likes in a visit, by six days: ${periods.join(' ')}`,
    `  likes of a good post by a new author, by another, of a poor one by a new author: ${posts.map((likes) => likes.toFixed(2)).join(' ')}`,
    `  weights: ${weights.join(', ')}`,
  ].join('\n')
}

function checks({
  learning,
  newest,
  hostile,
  learningChanged,
  newestChanged,
}: Record<string, Outcome>): Record<string, boolean> {
  return {
    'It beats newest-first': likesIn(learning, 6) > likesIn(newest, 6),
    'It does not decay': likesIn(learning, 18) > 0.95 * likesIn(learning, 6, 18),
    "New authors' good posts get an audience":
      likesOfPosts(learning, true, true) > 0.7 * likesOfPosts(learning, false, true),
    'It follows a change of habits':
      likesIn(learningChanged, 24) > 2 * likesIn(newestChanged, 24) &&
      learningChanged.weights.similarity > 2 * learning.weights.similarity,
    [`One account's ${hostile.hostileLikes} likes cost the others under 5%`]:
      likesIn(hostile, 6) > 0.95 * likesIn(learning, 6),
  }
}

const folder = mkdtempSync(join(tmpdir(), 'freshet-closed-loop-'))
try {
  const worker = await bundleWorker('bench/quality/closed-loop/worker.ts', folder)
  const outcomes: Record<string, Outcome> = {}
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    outcomes[name] = await run(worker, scenario, Number(process.argv[2] ?? 1))
    console.log(describe(name, outcomes[name]))
  }
  for (const [claim, holds] of Object.entries(checks(outcomes))) {
    console.log(`${holds ? 'yes' : 'NO '}  ${claim}`)
    if (!holds) process.exitCode = 1
  }
} finally {
  rmSync(folder, { recursive: true })
}
