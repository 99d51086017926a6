"""Clocks that run on a scenario."""
