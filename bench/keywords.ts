// node bench/keywords.ts. Compares the time to match long posts against 1,000 muted phrases that share
// their first word with the time for 1,000 phrases that do not. The posts are simulated.
import { KeywordMatcher } from '../src/engine/timeline/keywords/matcher.ts'

const ROUNDS = 21
const range = (length) => Array.from({ length }, (_, index) => index)
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

// Every fifth word is "the". No post has a muted phrase, so each is read to its end.
const word = (post, index) => (index % 5 === 0 ? 'the' : `word${(post * 31 + index * 7) % 2000}`)
const posts = range(50).map((post) => Array.from(range(1000), (index) => word(post, index)).join(' '))
const sameFirstWord = range(1000).map((index) => `the phrase${index}`)
const differentFirstWords = range(1000).map((index) => `first${index} phrase${index}`)

/** Builds the matcher and reads every post, as the request for a page does. */
function time(keywords) {
  const start = performance.now()
  const matcher = new KeywordMatcher(keywords)
  if (posts.some((post) => matcher.find(post))) throw new Error('A post has a muted phrase')
  return performance.now() - start
}

const ratios = range(ROUNDS).map(() => time(sameFirstWord) / time(differentFirstWords))
console.log(`Same first word over different first words: ${median(ratios).toFixed(2)} (median of ${ROUNDS})`)
