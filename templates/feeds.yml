# yaml-language-server: $schema=../schema/feeds.schema.json
# Each feed is served at /v1/feeds/<name> by the templates listed under it, in the given shares.
feeds:
  for-you:
    public: true
    templates:
      home/for_you.20261221: 100
  following:
    templates:
      home/following.20261221: 100
  trending:
    public: true
    templates:
      explore/trending.20261221: 100

  following-ranked:
    templates:
      home/following_ranked.20261221: 100
  discover:
    public: true
    params:
      lang: {}
    templates:
      explore/discover.20261220: 100
  videos:
    public: true
    templates:
      explore/videos.20261220: 100
  topics:
    public: true
    templates:
      explore/topics.20261220: 100
  who-to-follow:
    public: true
    templates:
      explore/who_to_follow.20261220: 100
  similar:
    public: true
    params:
      post_id: { required: true }
    templates:
      explore/similar.20261220: 100
  author:
    params:
      author_id: { required: true }
      pinned_id: {}
    templates:
      profile/author.20261220: 100
