# The posts with the tag or hashtag in ?tag=, newest first, through all stored history.
_type: RecentSource
tags: [$tag]
