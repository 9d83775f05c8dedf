// The simulated load. Everything derives from a number, so that a page can be checked without keeping it all.
import { seededRandom } from '../../src/common/random.ts'
import { range } from './client.ts'

const HOUR = 3_600_000
/** Well inside For You's 48 hours, so that stored state can be measured again for a while. */
const SPAN = 36 * HOUR
const [AUTHORS, SUBJECTS, WORDS_PER_SUBJECT, COMMON_WORDS] = [10_000, 300, 40, 5000]
const [FOLLOWS, ACTIONS, SEEN] = [500, 128, 5000]

const SYLLABLES = [...'bdfgklmnprstvz'].flatMap((consonant) => [...'aeiou'].map((vowel) => consonant + vowel))
const word = (n) =>
  [n % 70, Math.floor(n / 70) % 70, Math.floor(n / 4900)].map((index) => SYLLABLES[index]).join('')

/** Low numbers far more often than high ones, as with words and fame. */
const skewed = (random, count) => Math.floor(count ** random()) - 1
const uniform = (random, count) => Math.floor(random() * count)

export const postId = (n) => `18672345${String(n).padStart(11, '0')}`
export const postNumber = (id) => Number(id.slice(8))
export const authorId = (n) => `author-${n}`

export class Load {
  constructor({ posts, viewers, now }) {
    Object.assign(this, { size: posts, viewers, now })
  }

  /** Higher numbers are newer. One in twenty is a reply, and one in fifty a quote. */
  post(n) {
    const random = seededRandom(n * 7919 + 1)
    const ownWord = () =>
      word(COMMON_WORDS + (n % SUBJECTS) * WORDS_PER_SUBJECT + skewed(random, WORDS_PER_SUBJECT))
    const text = range(8 + uniform(random, 16)).map(() =>
      random() < 0.35 ? ownWord() : word(skewed(random, COMMON_WORDS)),
    )
    const earlier = n > 1000 ? postId(n - 1 - uniform(random, 1000)) : undefined
    const link = random()
    return {
      type: 'post',
      id: postId(n),
      author_id: authorId(uniform(random, AUTHORS)),
      text: text.join(' '),
      created_at: Math.round(this.now - SPAN * (1 - Math.min(n, this.size) / this.size)),
      reply_to: link < 0.05 ? earlier : undefined,
      quote_of: link > 0.98 ? earlier : undefined,
    }
  }

  /** Likes three subjects, and has seen posts from all over the last hours. */
  viewer(n, followCount = FOLLOWS) {
    const random = seededRandom(-n - 1)
    const subjects = range(3).map(() => uniform(random, SUBJECTS))
    const recent = () => this.size - 1 - uniform(random, this.size / 4)
    const onSubject = () => Math.floor(recent() / SUBJECTS - 1) * SUBJECTS + subjects[uniform(random, 3)]
    return {
      id: `viewer-${n}`,
      follows: distinct(followCount, () => authorId(uniform(random, AUTHORS))),
      liked: distinct(ACTIONS, () => postId(onSubject())),
      seen: distinct(SEEN, () => postId(recent())),
      blocked: distinct(5, () => authorId(uniform(random, AUTHORS))),
      keyword: word(200 + uniform(random, 1000)),
    }
  }

  *postEvents(from = 0, to = this.size) {
    for (let n = from; n < to; n++) yield this.post(n)
  }

  *viewerEvents({ id: user_id, follows, liked, seen, blocked, keyword }) {
    for (const target_id of follows) yield { type: 'follow', user_id, target_id }
    for (const target_id of blocked) yield { type: 'block', user_id, target_id }
    yield { type: 'mute_keyword', user_id, keyword }
    for (const post_id of liked) yield { type: 'action', user_id, post_id, action: 'like' }
    yield { type: 'seen', user_id, post_ids: [...seen] }
  }
}

function distinct(count, draw) {
  const values = new Set()
  for (let draws = 0; values.size < count; draws++) {
    if (draws > count * 100) throw new Error('The load has too few posts for its viewers')
    values.add(draw())
  }
  return values
}
