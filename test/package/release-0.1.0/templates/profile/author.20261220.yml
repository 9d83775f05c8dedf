# The profile of ?author_id=, under the post in ?pinned_id= if there is one.
_type: ConcatenatedStream
streams:
  - { _type: PostsByIdSource, ids: [$pinned_id] }
  - _type: FilteredStream
    stream: { _type: AuthorPostsSource, author_id: $author_id }
    stream_filter: { _type: ExceptPostFilter, post_id: $pinned_id }
