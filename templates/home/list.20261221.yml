# The posts of the accounts in ?author_id=a&author_id=b, newest first.
_type: AuthorPostsSource
author_id: $author_id
