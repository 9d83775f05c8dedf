# The conversation around ?post_id=: what it answers from the top down, the post, then its replies.
_type: ConcatenatedStream
streams:
  - { _type: AncestorsSource, post_id: $post_id }
  - { _type: PostsByIdSource, ids: [$post_id], source: post }
  - { _type: RepliesSource, post_id: $post_id }
