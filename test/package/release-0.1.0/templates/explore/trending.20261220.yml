# The most engagement of the last hours, the same for everybody apart from what each must not see.
_type: CandidatePipeline
sources:
  - { _type: PopularSource, limit: 400 }
filters:
  - _type: CoreDataHydrationFilter
  - _type: PreviouslyServedPostsFilter
scorers:
  - { _type: AuthorDiversityScorer, decay: 0.5, floor: 0.5 }
selector: { _type: TopKScoreSelector, size: 200 }
post_selection_filters:
  - _type: VFFilter
