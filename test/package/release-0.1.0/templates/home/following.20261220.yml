# Newest first, through all stored history. The last gate hides what the viewer must not see.
_type: InNetworkSource
