# More like the post in ?post_id=.
_type: SizeLimitedStream
limit: 100
stream: { _type: SimilarPostsSource, post_id: $post_id }
