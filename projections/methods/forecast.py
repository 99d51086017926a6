"""A forecast with its interval."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

from projections.tables import Floats

__all__ = ["Forecast"]


@dataclass(frozen=True, eq=False)
class Forecast:
    central: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def normal(cls, mean: Floats, deviation: Floats, level: float) -> Self:
        """Make a forecast whose interval holds a normal variable with the probability `level`."""
        if not 0 < level < 1:
            raise ValueError("The level of an interval is between 0 and 1, such as 0.95.")
        margin = NormalDist().inv_cdf((1 + level) / 2) * deviation
        return cls(mean, mean - margin, mean + margin)
