import type { Dice } from './dice.ts'
import { interest, type Person } from './people.ts'
import { postText, quoteText, replyText, SUBJECTS, type Subject } from './text.ts'
import { HOUR, type Post, type PostContent, type World } from './world.ts'

const VISIBILITIES = ['allow', 'interstitial', 'no_recommend', 'drop'] as const

export function writeOriginal(world: World, author: Person, time: number): void {
  const { dice } = world
  const [subject = dice.pick(SUBJECTS)] = dice.weighted(SUBJECTS, 1, (one) => interest(author, one) ** 1.5)
  const content = body(subject, dice)
  if (dice.chance(0.025)) content.sensitive = true
  if (author.isCreator && dice.chance(0.3)) content.subscribers_only = true
  const post = world.publish(author, subject, time, content)
  if (dice.chance(0.03)) world.label(post, dice.pick(VISIBILITIES))
}

function body(subject: Subject, dice: Dice): PostContent {
  if (dice.chance(0.03)) return photo(subject, dice)
  const words = { text: postText(subject, dice), lang: 'en' }
  return dice.chance(0.08) ? { ...words, video_ms: dice.integer(4, 120) * 1000 } : words
}

export function photo(subject: Subject, dice: Dice): PostContent {
  return { data: { media: [{ kind: 'photo', alt: `A simulated photo: ${dice.pick(subject.things)}` }] } }
}

export function writeReply(world: World, author: Person, parent: Post, time: number): Post {
  const text = replyText(parent.subject, world.dice)
  return world.publish(author, parent.subject, time, { text, lang: 'en', reply_to: parent.id })
}

export function writeQuote(world: World, author: Person, quoted: Post, time: number): Post {
  const text = quoteText(quoted.subject, world.dice)
  return world.publish(author, quoted.subject, time, { text, lang: 'en', quote_of: quoted.id })
}

export function writeRepost(world: World, author: Person, original: Post, time: number): Post {
  return world.publish(author, original.subject, time, { repost_of: original.id })
}

/** Deletes a few posts after the fact, whatever has been built on them since. */
export function regretSome(world: World): void {
  for (const post of world.posts) {
    if (world.dice.chance(0.012)) world.remove(post, Math.max(post.time, -HOUR) + 1)
  }
}
