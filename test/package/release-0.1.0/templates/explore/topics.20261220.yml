# One list for everybody, worked out once a minute.
_type: CachedStream
shared: true
ttl: 60s
candidate_count: 20
inner: { _type: TrendingTopicsStream, limit: 20 }
