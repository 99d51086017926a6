"""The outlines of municipalities, for maps."""
