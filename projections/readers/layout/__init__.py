"""Grids to tables: titles, headers, labels and figures."""
