import type { FeedEvent } from '../../common/events/schema.ts'
import type { DataKind } from './options.ts'
import { type Draft, type ReadRow, toEvent } from './row-reader.ts'
import { quoted, RowError } from './rows.ts'
import { isPrivateAccount, unknownStatusError, type Visibility } from './visibility.ts'

const LINKS = ['reply_to', 'root_id', 'repost_of', 'quote_of']
/** What a table has in place of null where a link cannot be null: 0, -1, or a UUID or ObjectId of zeros. */
const PLACEHOLDER_ID = /^(0|-1|0{24}|0{8}(-0{4}){3}-0{12})$/

export interface Built {
  readonly events: readonly FeedEvent[]
  /** Whether the row's content is not imported, because it is deleted or private. */
  readonly isWithheld: boolean
}

/** Turns rows into events. It applies the rules that depend on other rows, in any file of one import. */
export class EventBuilder {
  readonly #literalIds: boolean
  readonly #deletedUsers = new Set<string>()
  readonly #privateUsers = new Set<string>()
  /** The ids that look like placeholders, but that a post really has. */
  readonly #realIds = new Set<string>()
  readonly #droppedLinks = new Set<string>()
  #embeddingLength: number | undefined

  constructor(literalIds = false) {
    this.#literalIds = literalIds
  }

  /** Notes the id of a post, so that links to it are kept even if it is 0. */
  notePost(id: unknown): void {
    const text = placeholderIn(id)
    if (text === undefined || this.#realIds.has(text)) return
    this.#realIds.add(text)
    if (!this.#droppedLinks.has(text)) return
    throw new Error(
      `a post has the id ${quoted(text)}, which earlier rows were taken to use for "no post". ` +
        'Pass --literal-ids if they link to this post',
    )
  }

  /** Throws a `RowError` if the row is not valid. */
  build(kind: DataKind, { draft, visibility, unknownStatus }: ReadRow): Built {
    if (kind === 'events') return { events: [this.#validate(draft)], isWithheld: false }
    if (kind === 'posts') return this.#buildPost(draft, visibility)
    if (kind === 'users' && visibility === 'deleted') {
      const deletion = toEvent({ type: 'user.delete', id: draft.id })
      this.#deletedUsers.add(idText(draft.id))
      return withheld(deletion)
    }
    if (kind === 'users' && isPrivateAccount(visibility)) {
      this.#privateUsers.add(idText(draft.id))
      return { events: [this.#validate({ ...draft, private: true })], isWithheld: false }
    }
    if (visibility === 'deleted' || visibility === 'private') return withheld()
    if (this.#isDeleted(draft.user_id) || this.#isDeleted(draft.target_id)) return withheld()
    if (unknownStatus && this.#privateUsers.has(idText(draft.target_id)))
      throw unknownStatusError(unknownStatus)
    return { events: [this.#validate(draft)], isWithheld: false }
  }

  /** A post that is withheld still gives an event, which hides any copy that an earlier import stored. */
  #buildPost(draft: Draft, visibility: Visibility): Built {
    const label = (name: string): FeedEvent => toEvent({ type: 'label', post_id: draft.id, visibility: name })
    this.notePost(draft.id)
    if (visibility === 'deleted') return withheld(toEvent({ type: 'post.delete', id: draft.id }))
    if (visibility === 'private') return withheld(label('drop'))
    if (this.#isDeleted(draft.author_id)) return withheld()

    if (!this.#literalIds) this.#dropPlaceholderLinks(draft)
    const post = this.#validate(visibility === 'subscribers' ? { ...draft, subscribers_only: true } : draft)
    // The label comes first, so that the post is never served without it.
    if (visibility === 'unlisted') return { events: [label('no_recommend'), post], isWithheld: false }
    return {
      events: visibility === 'interstitial' ? [label('interstitial'), post] : [post],
      isWithheld: false,
    }
  }

  #dropPlaceholderLinks(draft: Draft): void {
    for (const link of LINKS) {
      const target = placeholderIn(draft[link])
      if (target === undefined) continue
      if (this.#realIds.has(target) && target !== placeholderIn(draft.id)) continue
      this.#droppedLinks.add(target)
      delete draft[link]
    }
  }

  #isDeleted(userId: unknown): boolean {
    return userId !== undefined && this.#deletedUsers.size > 0 && this.#deletedUsers.has(idText(userId))
  }

  /** A deployment takes embeddings of one length, so another length would stop the import half way. */
  #validate(draft: Draft): FeedEvent {
    const event = toEvent(draft)
    if (event.type !== 'post' || !event.embedding) return event
    const { length } = event.embedding
    this.#embeddingLength ??= length
    if (length === this.#embeddingLength) return event
    throw new RowError(`embedding has ${length} numbers, but those before it have ${this.#embeddingLength}`)
  }
}

function withheld(...events: FeedEvent[]): Built {
  return { events, isWithheld: true }
}

/** An id in JSON may be a number, which is the same id as its digits in a string. */
function idText(id: unknown): string {
  return typeof id === 'string' ? id : JSON.stringify(id)
}

function placeholderIn(id: unknown): string | undefined {
  return id !== undefined && PLACEHOLDER_ID.test(idText(id)) ? idText(id) : undefined
}
