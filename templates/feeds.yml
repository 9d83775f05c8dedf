# yaml-language-server: $schema=../schema/feeds.schema.json
# Each feed is served at /v1/feeds/<name> by the templates listed under it, in the given shares.
feeds:
  for-you:
    public: true
    params:
      tag: { list: true, max: 10 }
    templates:
      home/for_you.20261221: 100
  following:
    templates:
      home/following.20261221: 100
  trending:
    public: true
    params:
      tag: { list: true, max: 10 }
    templates:
      explore/trending.20261221: 100

  following-ranked:
    templates:
      home/following_ranked.20261221: 100
  discover:
    public: true
    params:
      lang: { list: true }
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
  list:
    params:
      author_id: { required: true, list: true, max: 1000 }
    templates:
      home/list.20261221: 100
  tag:
    public: true
    params:
      tag: { required: true, list: true, max: 10 }
    templates:
      explore/tag.20261221: 100
  thread:
    public: true
    params:
      post_id: { required: true }
    templates:
      post/thread.20261221: 100
  followers:
    params:
      user_id: { required: true }
    templates:
      profile/followers.20261221: 100
  follows:
    params:
      user_id: { required: true }
    templates:
      profile/follows.20261221: 100
  follow-requests:
    templates:
      profile/follow_requests.20261221: 100
