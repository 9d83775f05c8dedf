# For You with videos alone.
_type: CandidatePipeline
sources:
  - { _type: InNetworkSource, limit: 200, videos_only: true, skip_seen: true }
  - { _type: TwoTowerSource, limit: 200, videos_only: true, skip_seen: true }
  - { _type: RecentSource, limit: 200, videos_only: true, skip_seen: true }
filters:
  - _type: DropDuplicatesFilter
  - _type: VideoFilter
  - _type: SelfTweetFilter
  - _type: PreviouslySeenPostsFilter
  - _type: PreviouslyServedPostsFilter
scorers:
  - _type: EdgeScorer
  - _type: AuthorDiversityScorer
  - _type: OutOfNetworkScorer
selector: { _type: TopKScoreSelector, size: 200 }
