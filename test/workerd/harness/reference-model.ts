// What docs/api.md and docs/guarantees.md promise, written from them and not from the code.
// It keeps no tables: each answer is a question put to the log of events, which all have an `at` of their own.

export const ADULT = '1980-01-01'
export const MINOR = new Date().toISOString()

const NEGATIVE_ACTIONS = ['report', 'not_interested', 'downvote']

/** The removal of a follower is their unfollow. */
function asOwnEvent(event) {
  if (event.type !== 'follow.remove') return event
  return { ...event, type: 'unfollow', user_id: event.target_id, target_id: event.user_id }
}

export class ReferenceModel {
  #log
  #arrivals

  /** Some posts sort by their arrival, which the log does not show. `arrivals` gives it by post id. */
  constructor(events, arrivals = new Map()) {
    this.#arrivals = arrivals
    const inOrder = events.map(asOwnEvent).sort((a, b) => a.at - b.at)
    this.#log = Map.groupBy(inOrder, ({ type }) => type.replace(/^un|\.delete$/, ''))
  }

  /** The post as its latest event describes it, or undefined if it or its author was deleted. */
  post(id) {
    const latest = this.#events('post', { id }).at(-1)
    return latest?.type === 'post' && this.#outlivesDeletions(latest.author_id, latest) ? latest : undefined
  }

  /** What the backend reads in a post's `counts`. */
  countsOf(postId) {
    const author = this.post(postId).author_id
    const standing = this.#standingActions(postId).filter(
      ({ user_id, action }) => NEGATIVE_ACTIONS.includes(action) || !this.#has(author, 'block', user_id),
    )
    const byName = [...Map.groupBy(standing, ({ action }) => action)]
    return Object.fromEntries(byName.map(([name, actions]) => [name, actions.length]))
  }

  followersOf(userId) {
    const candidates = new Set(this.#events('follow', { target_id: userId }).map(({ user_id }) => user_id))
    return [...candidates].filter(
      (id) => id !== userId && this.#has(id, 'follow', userId) && !this.#has(userId, 'block', id),
    ).length
  }

  /** The post at the end of a chain of reposts. */
  originalOf(postId) {
    return this.#chain(postId)?.at(-1)
  }

  /** The top of a post's thread, which may be deleted or may never have come. */
  rootOf(postId) {
    const parentId = this.#lastVersion(postId)?.reply_to
    return parentId ? this.rootOf(parentId) : postId
  }

  /** The table "What is never served". `viewer` is undefined when signed out. */
  mayShow(viewer, postId) {
    const chain = this.#chain(postId)
    if (!chain) return false
    const { quote_of, reply_to, author_id } = chain.at(-1)
    const shown = [...chain, ...this.#storedLinks(quote_of)]
    const read = [...shown, this.originalOf(reply_to)].filter(
      (post) => post && this.#isWrittenFor(viewer, post),
    )
    const isInNetwork = this.#isInNetwork(viewer, chain[0].author_id)
    return (
      chain.every((post) => isInNetwork || this.#labelOf(post) !== 'no_recommend') &&
      ![chain[0], chain.at(-1)].some((post) => this.#isPrivateTo(viewer, post)) &&
      shown.every((post) => this.#isOpenTo(viewer, post)) &&
      (viewer === author_id || !read.some((post) => this.#hasMutedWord(viewer, post))) &&
      ![postId, quote_of, reply_to]
        .flatMap((id) => this.#authorsBehind(id))
        .some((id) => this.#avoids(viewer, id))
    )
  }

  /** The id of the post that an item carries for its `quote_of` or `reply_to`, or undefined where it is unavailable. */
  linkedIn(viewer, postId, link) {
    const linked = this.originalOf(this.originalOf(postId)[link])
    if (!linked || !this.#isOpenTo(viewer, linked) || this.#isPrivateTo(viewer, linked)) return undefined
    const isHeldBack =
      this.#labelOf(linked) === 'no_recommend' && !this.#isInNetwork(viewer, linked.author_id)
    return isHeldBack ? undefined : linked.id
  }

  /** The `viewer` of a post. */
  viewerOf(viewer, postId) {
    const own = this.#standingActions(postId).filter(({ user_id }) => user_id === viewer)
    const following = this.#has(viewer, 'follow', this.post(postId).author_id)
    return { actions: own.map(({ action }) => action).sort(), following }
  }

  /** The accounts that wait for a user's approval, newest first. */
  requestsTo(userId) {
    if (this.#events('user', { id: userId }).at(-1)?.type === 'user.delete') return []
    const follows = this.#events('follow', { target_id: userId }).filter(({ user_id }) => user_id !== userId)
    return follows
      .filter((event) => event.requested && event === this.#standing(event.user_id, 'follow', userId))
      .map(({ user_id }) => user_id)
      .filter((id) => !this.#avoids(userId, id))
      .reverse()
  }

  /** The ids of a whole scroll of Following. */
  following(viewer) {
    const appearances = this.#newestFirst()
      .filter((post) => this.#isInNetwork(viewer, post.author_id) && this.mayShow(viewer, post.id))
      .filter((post) => this.#suitsFollowing(viewer, post))
    const byOriginal = Map.groupBy(appearances, ({ id }) => this.originalOf(id).id)
    return [...byOriginal.values()].map(([newest]) => newest.id)
  }

  #standingActions(postId) {
    const onPost = this.#events('action').filter(({ post_id }) => this.#creditedFor(post_id) === postId)
    return [...Map.groupBy(onPost, ({ user_id, action }) => `${user_id} ${action}`).values()]
      .map((events) => events.at(-1))
      .filter((event) => !event.undo && this.#outlivesDeletions(event.user_id, event))
  }

  #suitsFollowing(viewer, post) {
    if (post.repost_of) {
      const isTurnedOff = this.#standing(viewer, 'follow', post.author_id)?.reposts === false
      return !isTurnedOff && this.originalOf(post.id).author_id !== viewer
    }
    if (!post.reply_to || post.author_id === viewer) return true
    const parent = this.originalOf(post.reply_to)
    return parent !== undefined && this.#isInNetwork(viewer, parent.author_id)
  }

  #newestFirst() {
    const ids = new Set(this.#events('post').map(({ id }) => id))
    const posts = [...ids].map((id) => this.post(id)).filter(Boolean)
    return posts.sort((a, b) => this.#placeInTime(b.id) - this.#placeInTime(a.id))
  }

  /** An edit without `created_at` leaves a post where it is. One with no date, or a future one, sorts by its arrival. */
  #placeInTime(id) {
    const versions = this.#events('post', { id, type: 'post' })
    const stated = versions.findLast(({ created_at }) => created_at !== undefined)?.created_at
    return stated === undefined || stated > Date.now() ? this.#arrivals.get(id) : stated
  }

  /** A post and all that it reposts, or undefined if a link is missing. */
  #chain(postId) {
    const links = this.#storedLinks(postId)
    return links.length > 0 && !links.at(-1).repost_of ? links : undefined
  }

  /** A post and what it reposts, up to the first that is missing. */
  #storedLinks(postId) {
    const post = postId && this.post(postId)
    return post ? [post, ...this.#storedLinks(post.repost_of)] : []
  }

  /** An action on a repost counts for the original, and still does once the repost is deleted. */
  #creditedFor(postId) {
    const reposted = this.#lastVersion(postId)?.repost_of
    return reposted ? this.#creditedFor(reposted) : postId
  }

  /** Who wrote a post and what it reposts. A deleted post still has an author. */
  #authorsBehind(postId) {
    const version = postId && this.#lastVersion(postId)
    return version ? [version.author_id, ...this.#authorsBehind(this.post(postId)?.repost_of)] : []
  }

  #lastVersion(id) {
    return this.#events('post', { id, type: 'post' }).at(-1)
  }

  #isOpenTo(viewer, post) {
    if (this.#labelOf(post) === 'drop') return false
    if (post.sensitive && (viewer === undefined || this.#isMinor(viewer))) return false
    return !this.#lacksSubscription(viewer, post)
  }

  #isWrittenFor(viewer, post) {
    return !this.#lacksSubscription(viewer, post) && !this.#isPrivateTo(viewer, post)
  }

  #lacksSubscription(viewer, { author_id, subscribers_only }) {
    return subscribers_only && viewer !== author_id && !this.#has(viewer, 'subscribe', author_id)
  }

  #isPrivateTo(viewer, { author_id }) {
    return this.#events('user', { id: author_id }).at(-1)?.private && !this.#isInNetwork(viewer, author_id)
  }

  #avoids(viewer, other) {
    return (
      this.#has(viewer, 'block', other) ||
      this.#has(other, 'block', viewer) ||
      this.#has(viewer, 'mute', other)
    )
  }

  #hasMutedWord(viewer, { author_id, text = '' }) {
    return viewer !== author_id && text.split(' ').some((word) => this.#has(viewer, 'mute_keyword', word))
  }

  #labelOf(post) {
    return this.#events('label', { post_id: post.id }).at(-1)?.visibility
  }

  #isMinor(id) {
    return this.#events('user', { id }).at(-1)?.birth_date === MINOR
  }

  #isInNetwork(viewer, authorId) {
    return viewer === authorId || this.#has(viewer, 'follow', authorId)
  }

  /** Neither a request to follow nor a mute that has run out holds. */
  #has(user_id, relation, target) {
    const event = this.#standing(user_id, relation, target)
    return event !== undefined && !event.requested && (event.expires_at ?? Infinity) > Date.now()
  }

  /** The event that made a relation, unless it was undone or erased. */
  #standing(user_id, relation, target) {
    const targetField = relation === 'mute_keyword' ? 'keyword' : 'target_id'
    const latest = this.#events(relation, { user_id, [targetField]: target }).at(-1)
    if (latest?.type !== relation) return undefined
    return relation === 'block' || this.#outlivesDeletions(user_id, latest) ? latest : undefined
  }

  /** Whether the user has never been deleted, or came back from the last deletion before this event. */
  #outlivesDeletions(userId, event) {
    const life = this.#events('user', { id: userId })
    const deletion = life.findLastIndex(({ type }) => type === 'user.delete')
    return deletion === -1 || life[deletion + 1]?.at < event.at
  }

  /** The events of one kind that have these fields, oldest first. A kind includes its undoing or deletion. */
  #events(kind, fields = {}) {
    const wanted = Object.entries(fields)
    const all = this.#log.get(kind) ?? []
    return all.filter((event) => wanted.every(([name, value]) => event[name] === value))
  }
}
