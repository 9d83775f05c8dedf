# The accounts that follow ?user_id=, newest first.
_type: FollowListStream
list: followers
user_id: $user_id
