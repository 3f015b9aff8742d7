"""Characters to names, numbers and intervals."""
