# The posts that the most people acted on in the last hours, the same for everybody apart from what each must not see.
# Takes ?tag=.
_type: CandidatePipeline
sources:
  - { _type: PopularSource, limit: 400, spread_authors: true, tags: [$tag] }
filters:
  - _type: CoreDataHydrationFilter
  - _type: PrivateAccountFilter
  - _type: VFFilter
  - _type: AuthorSocialgraphFilter
  - _type: PreviouslyServedPostsFilter
scorers:
  - { _type: AuthorDiversityScorer, decay: 0.5, floor: 0.5 }
# No account fills more than half of a page while others have posts.
selector: { _type: AuthorSpacingSelector, size: 200, gap: 2 }
