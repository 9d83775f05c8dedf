# The accounts that wait for the viewer to approve them, newest first.
_type: FollowRequestsStream
