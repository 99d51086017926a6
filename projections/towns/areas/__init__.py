"""Named groups of municipalities."""
