# Varied posts from beyond the viewer's follows, with topics and accounts in between. Takes ?lang=.
_type: InjectedStream
injector:
  _type: PushdownCompositeInjector
  stream_injector_array:
    - _type: GeneralStreamInjector
      allocator: { _type: GlobalFixedInjectionAllocator, positions: [2] }
      inner: { _type: TemplateReferenceStream, ctx: explore, name: topics.20261220 }
    - _type: GeneralStreamInjector
      allocator: { _type: UniformInjectionAllocator, modulus: 20, remainder: 5 }
      inner: { _type: TemplateReferenceStream, ctx: explore, name: who_to_follow.20261220 }
stream:
  _type: CandidatePipeline
  sources:
    - { _type: TwoTowerSource, limit: 200, max_age: 7d, skip_seen: true }
    - { _type: PopularSource, limit: 100, skip_seen: true }
    - { _type: RecentSource, limit: 100, skip_seen: true }
  filters:
    - _type: DropDuplicatesFilter
    - { _type: InverseFilter, stream_filter: { _type: InNetworkFilter } }
    - { _type: LanguageFilter, lang: $lang }
    - _type: PreviouslySeenPostsFilter
    - _type: PreviouslyServedPostsFilter
  scorers:
    - _type: EdgeScorer
    - { _type: OutOfNetworkScorer, factor: 1, reply_factor: 0.25 }
    - _type: NewAuthorScorer
    - _type: AuthorDiversityScorer
    - { _type: DppScorer, size: 50 }
  selector: { _type: TopKScoreSelector, size: 50 }
  post_selection_filters:
    - _type: DedupConversationFilter
