"""Moved to `wording`."""

from popclock.site.wording import pace, pace_words, progress

__all__ = ["pace", "pace_words", "progress"]
