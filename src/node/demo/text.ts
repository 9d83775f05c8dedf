import type { Sampler } from './sampler.ts'
import subjects from './subjects.json' with { type: 'json' }

export interface Subject {
  readonly name: string
  /** Noun phrases. */
  readonly topics: readonly string[]
  /** Verb phrases in the simple past, such as "saw the comet". Their subject is "I", and none can follow "have". */
  readonly activities: readonly string[]
  /** Whole sentences. */
  readonly remarks: readonly string[]
}

export const SUBJECTS: readonly Subject[] = subjects

/** The shapes of posts. No verb has `{topic}` as its subject, because a topic may be singular or plural. */
const POSTS = [
  'Finally {activity}. {remark}',
  'Today I {activity}. {remark}',
  'Small victory: I {activity}. Next up, {topic}.',
  'After {number} tries I {activity}. {remark}',
  'Last week I {activity}, and now I am reading up on {topic}.',
  'Any advice on {topic}? I just {activity} and want to keep going.',
  'What do you wish you had known about {topic}?',
  'I have changed my mind about {topic}. {remark}',
  '{number} years in and I am still learning about {topic}. {remark}',
  'Unpopular opinion: we talk too much about {topic} and too little about {other}.',
  'I wrote up my notes on {topic}, with a detour into {other}.',
  'Meant to have an early night. Instead I {activity}.',
  'This week: {activity}, argued about {topic}, regretted nothing.',
  'If you are new to {subject}, start with {topic} and leave {other} for later.',
  '{number} weeks ago I knew nothing about {subject}. Yesterday I {activity}.',
  'Lost an evening to a forum thread about {topic}. {remark}',
]

const REPLIES = [
  'Same here. {remark}',
  'Have you looked into {topic}? That changed things for me.',
  'This takes me back to when I {activity}.',
  'I am not so sure. I would think about {topic} first.',
  'Lovely. Where do you stand on {topic}?',
  'Saving this for when I get to {topic}.',
  'Good point. I only understood it after I {activity}.',
  'Ha! {remark}',
]

const QUOTES = [
  'Anyone curious about {topic} should read this.',
  'This is why I love {subject}. {remark}',
  'I said much the same after I {activity}.',
]

export function postText(subject: Subject, random: Sampler): string {
  const text = fill(random.pick(POSTS), subject, random)
  return random.chance(0.3) ? `${text} #${subject.name}` : text
}

export function replyText(subject: Subject, random: Sampler): string {
  return fill(random.pick(REPLIES), subject, random)
}

export function quoteText(subject: Subject, random: Sampler): string {
  return fill(random.pick(QUOTES), subject, random)
}

function fill(pattern: string, subject: Subject, random: Sampler): string {
  const [topic = '', other = ''] = random.sample(subject.topics, 2)
  const words: Record<string, string> = {
    topic,
    other,
    subject: subject.name,
    activity: random.pick(subject.activities),
    remark: random.pick(subject.remarks),
    number: String(random.integer(3, 13)),
  }
  return pattern.replace(/\{(\w+)\}/g, (slot, name: string) => words[name] ?? slot)
}
