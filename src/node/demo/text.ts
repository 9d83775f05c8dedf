import type { Dice } from './dice.ts'
import subjects from './subjects.json' with { type: 'json' }

export interface Subject {
  readonly name: string
  /** Noun phrases. */
  readonly things: readonly string[]
  /** Verb phrases in the past tense. */
  readonly deeds: readonly string[]
  /** Whole sentences. */
  readonly remarks: readonly string[]
}

export const SUBJECTS: readonly Subject[] = subjects

const POSTS = [
  'Finally {deed}. {remark}',
  'Today I {deed}. {remark}',
  'Small victory: I {deed}. Next up, {thing}.',
  'After {number} tries I {deed}. {remark}',
  'A friend {deed} and now I am reading up on {thing}.',
  'Any advice on {thing}? I have just {deed} and want to keep going.',
  'What do you wish you had known about {thing}?',
  'I have changed my mind about {thing}. {remark}',
  '{number} years in and I am still learning about {thing}. {remark}',
  'Unpopular opinion: we talk too much about {thing} and too little about {other}.',
  'I wrote up my notes on {thing}, with a detour into {other}.',
  'Meant to have an early night. Instead I {deed}.',
  'This week: {deed}, argued about {thing}, regretted nothing.',
  'If you are new to {subject}, start with {thing} and leave {other} for later.',
  '{number} weeks ago I knew nothing about {subject}. Yesterday I {deed}.',
  'Lost an evening to a forum thread about {thing}. {remark}',
]

const REPLIES = [
  'Same here. {remark}',
  'Have you looked into {thing}? That changed things for me.',
  'This takes me back to when I {deed}.',
  'I am not so sure. I would think about {thing} first.',
  'Lovely. Where do you stand on {thing}?',
  'Saving this for when I get to {thing}.',
  'Good point. I only understood it after I {deed}.',
  'Ha! {remark}',
]

const QUOTES = [
  'Anyone curious about {thing} should read this.',
  'This is why I love {subject}. {remark}',
  'I said much the same after I {deed}.',
]

export function postText(subject: Subject, dice: Dice): string {
  const text = fill(dice.pick(POSTS), subject, dice)
  return dice.chance(0.3) ? `${text} #${subject.name}` : text
}

export function replyText(subject: Subject, dice: Dice): string {
  return fill(dice.pick(REPLIES), subject, dice)
}

export function quoteText(subject: Subject, dice: Dice): string {
  return fill(dice.pick(QUOTES), subject, dice)
}

function fill(frame: string, subject: Subject, dice: Dice): string {
  const [thing = '', other = ''] = dice.some(subject.things, 2)
  const words: Record<string, string> = {
    thing,
    other,
    subject: subject.name,
    deed: dice.pick(subject.deeds),
    remark: dice.pick(subject.remarks),
    number: String(dice.integer(3, 13)),
  }
  return frame.replace(/\{(\w+)\}/g, (slot, name: string) => words[name] ?? slot)
}
