_type: WhoToFollowStream
