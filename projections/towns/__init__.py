"""Municipalities: their clocks, ages, outlines and groupings."""
