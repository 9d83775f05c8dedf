# The accounts that ?user_id= follows, newest first.
_type: FollowListStream
list: follows
user_id: $user_id
