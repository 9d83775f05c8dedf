export interface ActionDetails {
  readonly value?: number | undefined
  readonly surface?: string | undefined
  readonly undo?: boolean | undefined
}

interface Expiry {
  /** When the mute ends, in ISO 8601 or epoch milliseconds. Without it, the mute lasts until it is undone. */
  readonly expires_at?: string | number | undefined
}

/** An event that a viewer may send about themselves. The client adds `user_id` and `at`. */
export type Report =
  | { readonly type: 'seen'; readonly post_ids: readonly string[] }
  | ({ readonly type: 'action'; readonly post_id: string; readonly action: string } & ActionDetails)
  | {
      readonly type: 'unfollow' | 'block' | 'unblock' | 'unmute'
      readonly target_id: string
    }
  | { readonly type: 'unmute_keyword'; readonly keyword: string }
  | {
      readonly type: 'follow'
      readonly target_id: string
      /** False leaves out the account's reposts. */
      readonly reposts?: boolean | undefined
    }
  | ({ readonly type: 'mute'; readonly target_id: string } & Expiry)
  | ({ readonly type: 'mute_keyword'; readonly keyword: string } & Expiry)
  | {
      readonly type: 'follow.approve' | 'follow.remove'
      /** The account that follows the viewer, or has asked to. */
      readonly target_id: string
    }
  | {
      readonly type: 'preferences'
      readonly interests?: readonly string[] | undefined
      readonly languages?: readonly string[] | undefined
    }

/** A report as it is stored and sent. With its own time, a late or repeated one undoes nothing newer. */
export type DatedReport = Report & { readonly user_id: string; readonly at: number }
