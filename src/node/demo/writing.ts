import { interest, type Person } from './people.ts'
import type { Sampler } from './sampler.ts'
import { HOUR, type Post, type PostContent, type Simulation } from './simulation.ts'
import { postText, quoteText, replyText, SUBJECTS, type Subject } from './text.ts'

const VISIBILITIES = ['allow', 'interstitial', 'no_recommend', 'drop'] as const

export function writeOriginal(simulation: Simulation, author: Person, time: number): void {
  const { random } = simulation
  const [subject = random.pick(SUBJECTS)] = random.weighted(
    SUBJECTS,
    1,
    (one) => interest(author, one) ** 1.5,
  )
  const content = body(subject, random)
  if (random.chance(0.025)) content.sensitive = true
  if (author.isCreator && random.chance(0.3)) content.subscribers_only = true
  const post = simulation.publish(author, subject, time, content)
  if (random.chance(0.03)) simulation.label(post, random.pick(VISIBILITIES))
}

function body(subject: Subject, random: Sampler): PostContent {
  if (random.chance(0.03)) return photo(subject, random)
  const words = { text: postText(subject, random), lang: 'en' }
  return random.chance(0.08) ? { ...words, video_ms: random.integer(4, 120) * 1000 } : words
}

export function photo(subject: Subject, random: Sampler): PostContent {
  return { data: { media: [{ kind: 'photo', alt: `A simulated photo: ${random.pick(subject.topics)}` }] } }
}

export function writeReply(simulation: Simulation, author: Person, parent: Post, time: number): Post {
  const text = replyText(parent.subject, simulation.random)
  return simulation.publish(author, parent.subject, time, { text, lang: 'en', reply_to: parent.id })
}

export function writeQuote(simulation: Simulation, author: Person, quoted: Post, time: number): Post {
  const text = quoteText(quoted.subject, simulation.random)
  return simulation.publish(author, quoted.subject, time, { text, lang: 'en', quote_of: quoted.id })
}

export function writeRepost(simulation: Simulation, author: Person, original: Post, time: number): Post {
  return simulation.publish(author, original.subject, time, { repost_of: original.id })
}

/** Deletes a few posts, including some that have since been replied to, quoted or reposted. */
export function deleteSomePosts(simulation: Simulation): void {
  for (const post of simulation.posts) {
    if (simulation.random.chance(0.012)) simulation.remove(post, Math.max(post.time, -HOUR) + 1)
  }
}
