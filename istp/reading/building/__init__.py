"""Named tables, wherever they came from, to a checked `Problem`."""
