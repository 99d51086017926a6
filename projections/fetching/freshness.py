from projections.fetching.selectors import staleness_warning

__all__ = ["staleness_warning"]
