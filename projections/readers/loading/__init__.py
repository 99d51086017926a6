"""Bytes to grids. A file's format is told from its content, never from its name."""
