# Each feed is served at /v1/feeds/<name> by the templates listed under it, in the given shares.
feeds:
  for-you:
    public: true
    templates:
      home/for_you.20261220: 100
  following:
    templates:
      home/following.20261220: 100
  trending:
    public: true
    templates:
      explore/trending.20261220: 100
