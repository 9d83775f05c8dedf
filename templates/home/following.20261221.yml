# The viewer's own posts and those of the accounts that they follow, newest first, through all stored history.
_type: CursorlessFilteredStream
overfetch_ratio: 0.25
stream: { _type: InNetworkSource, replies: network, include_own: true }
stream_filter:
  _type: CompositeStreamFilter
  stream_filter_array:
    # The last gate hides these too. They come first here, so that a hidden repost does not use up its post's turn.
    - _type: PrivateAccountFilter
    - _type: VFFilter
    - _type: AuthorSocialgraphFilter
    - _type: MutedKeywordFilter
    - _type: OncePerScrollFilter
