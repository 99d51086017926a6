"""The civil registry's children by school stage, to stand beside a town's modelled ages."""

from projections.school_age.selectors import registered_stages

__all__ = ["registered_stages"]
