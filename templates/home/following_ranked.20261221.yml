# Following with the best of what is new on top. What was there at the last visit keeps its order.
_type: FilteredStream
stream_filter: { _type: InNetworkFilter }
stream:
  _type: FencepostRankedStream
  fence: following
  head_count: 50
  head_ranker:
    _type: ScoreRanker
    scorers:
      - _type: EdgeScorer
      - _type: AuthorDiversityScorer
  inner: { _type: TemplateReferenceStream, ctx: home, name: following.20261221 }
