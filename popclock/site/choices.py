"""Moved to `replies`."""

from popclock.site.replies import chosen, whole_number

__all__ = ["chosen", "whole_number"]
