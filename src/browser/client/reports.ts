export interface ActionDetails {
  readonly value?: number | undefined
  readonly surface?: string | undefined
  readonly undo?: boolean | undefined
}

/** An event that a viewer may send about themselves. The client adds `user_id` and `at`. */
export type Report =
  | { readonly type: 'seen'; readonly post_ids: readonly string[] }
  | ({ readonly type: 'action'; readonly post_id: string; readonly action: string } & ActionDetails)
  | {
      readonly type: 'follow' | 'unfollow' | 'block' | 'unblock' | 'mute' | 'unmute'
      readonly target_id: string
    }
  | { readonly type: 'mute_keyword' | 'unmute_keyword'; readonly keyword: string }
  | {
      readonly type: 'preferences'
      readonly interests?: readonly string[] | undefined
      readonly languages?: readonly string[] | undefined
    }

/** A report as it is stored and sent. With its own time, a late or repeated one undoes nothing newer. */
export type DatedReport = Report & { readonly user_id: string; readonly at: number }
