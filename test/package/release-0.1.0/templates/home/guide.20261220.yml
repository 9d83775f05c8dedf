_type: InjectedStream
injector:
  _type: GeneralStreamInjector
  allocator: { _type: LocalFixedInjectionAllocator, positions: [0] }
  inner: { _type: TipsStream, tips: [Follow some accounts, Mute what bores you] }
stream:
  _type: CandidatePipeline
  sources: [{ _type: RecentSource }]
  filters: [{ _type: ShortPostFilter }]
  scorers: [{ _type: QuestionScorer, factor: 3 }]
  selector: { _type: TopKScoreSelector }
