// What docs/api.md promises, written plainly. It takes events in the order of their `at`, each once.

const UNDOES = {
  unfollow: 'follow',
  unblock: 'block',
  unmute: 'mute',
  unsubscribe: 'subscribe',
  unmute_keyword: 'mute_keyword',
}

export class ReferenceModel {
  posts = new Map()
  #labels = new Map()
  #births = new Map()
  #relations = new Set()
  #likes = new Set()

  constructor(events) {
    for (const event of events.toSorted((a, b) => a.at - b.at)) this.#apply(event)
  }

  #apply(event) {
    const { type, id, user_id, post_id } = event
    const target = event.target_id ?? event.keyword
    if (type === 'post') this.posts.set(id, event)
    else if (type === 'post.delete') this.posts.delete(id)
    else if (type === 'user') this.#births.set(id, event.birth_date)
    else if (type === 'user.delete') this.#deleteUser(id)
    else if (type === 'label') this.#labels.set(post_id, event.visibility)
    else if (type === 'action') this.#likes[event.undo ? 'delete' : 'add'](`${user_id} ${post_id}`)
    else if (type in UNDOES) this.#relations.delete(`${user_id} ${UNDOES[type]} ${target}`)
    else this.#relations.add(`${user_id} ${type} ${target}`)
  }

  #deleteUser(id) {
    for (const post of this.posts.values()) if (post.author_id === id) this.posts.delete(post.id)
    for (const facts of [this.#likes, this.#relations]) {
      for (const fact of facts) if (fact.startsWith(`${id} `)) facts.delete(fact)
    }
  }

  likesOf(postId) {
    return [...this.#likes].filter((like) => like.endsWith(` ${postId}`)).length
  }

  followersOf(userId) {
    return [...this.#relations].filter((fact) => fact.endsWith(` follow ${userId}`)).length
  }

  /** `viewer` is undefined when signed out. */
  mayShow(viewer, postId) {
    const post = this.posts.get(postId)
    const content = this.#original(postId)
    if (!post || !content) return false
    const shown = [post, content, this.#original(content.quote_of)].filter(Boolean)
    const involved = [...shown, this.#original(content.reply_to)].filter(Boolean)
    const isInNetwork = this.#isInNetwork(viewer, post.author_id)
    return (
      shown.every((own) => this.#isOpenTo(viewer, own, isInNetwork)) &&
      involved.every((own) => !this.#objectsTo(viewer, own))
    )
  }

  following(viewer) {
    return [...this.posts.values()]
      .filter((post) => this.#has(viewer, 'follow', post.author_id))
      .filter((post) => this.mayShow(viewer, post.id) && this.#suitsFollowing(viewer, post))
      .sort((a, b) => b.created_at - a.created_at)
      .map(({ id }) => id)
  }

  #suitsFollowing(viewer, post) {
    if (post.repost_of) return this.#original(post.id).author_id !== viewer
    return !post.reply_to || this.posts.has(post.reply_to)
  }

  #isOpenTo(viewer, post, isInNetwork) {
    const label = this.#labels.get(post.id)
    if (label === 'drop' || (label === 'no_recommend' && !isInNetwork)) return false
    if (post.sensitive && (viewer === undefined || this.#births.get(viewer) === MINOR)) return false
    return (
      !post.subscribers_only || viewer === post.author_id || this.#has(viewer, 'subscribe', post.author_id)
    )
  }

  #objectsTo(viewer, { author_id, text = '' }) {
    const isBlocked = this.#has(viewer, 'block', author_id) || this.#has(author_id, 'block', viewer)
    const hasKeyword = text.split(' ').some((word) => this.#has(viewer, 'mute_keyword', word))
    return isBlocked || hasKeyword || this.#has(viewer, 'mute', author_id)
  }

  #isInNetwork(viewer, authorId) {
    return viewer === authorId || this.#has(viewer, 'follow', authorId)
  }

  #has(userId, relation, target) {
    return this.#relations.has(`${userId} ${relation} ${target}`)
  }

  #original(postId) {
    const post = this.posts.get(postId)
    return post?.repost_of ? this.posts.get(post.repost_of) : post
  }
}

export const ADULT = '1980-01-01'
export const MINOR = new Date().toISOString()
