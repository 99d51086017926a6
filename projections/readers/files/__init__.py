"""The first step of reading: bytes to grids of cells."""
