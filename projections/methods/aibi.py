"""AiBi (Madeira and Simões 1972): each part of an area is a linear function of the whole."""

from dataclasses import dataclass

import numpy as np

from projections.tables import Floats

# The whole has "hardly changed" when it moved by less than this fraction of itself, or when the
# parts' gains and losses, Σ|aᵢ|, are more than this many times its own change. From 2010 to 2024
# the flattest UF, Alagoas, has 2.8% and 3.2.
LEAST_CHANGE = 0.001
MOST_TURNOVER = 10.0
KNEE = 0.1  # of a part's smaller count: below this it leaves the straight line


def held_above_zero(parts: Floats, knees: Floats) -> Floats:
    """Return the parts, with each one below its knee k bent to k² / (2k − part).

    That curve meets the straight line with the same slope, and never reaches zero.
    """
    low = parts < knees
    bent = np.divide(knees**2, 2 * knees - parts, out=parts.copy(), where=low)
    return np.asarray(bent, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class AiBi:
    """Pᵢ = aᵢP + bᵢ for every part of one whole. The aᵢ add up to 1 and the bᵢ to 0."""

    a: Floats
    b: Floats
    knees: Floats
    constant_shares: bool  # the whole hardly changed, so each part keeps its latest share

    def plain(self, totals: Floats) -> Floats:
        """Return the parts as the method gives them, negative or not: one row for each total."""
        return np.multiply.outer(totals, self.a) + self.b

    def project(self, totals: Floats) -> Floats:
        """Return the parts, never negative. A row in which no part is below its knee is plain.

        The people that `held_above_zero` adds are taken from all parts in proportion.
        """
        plain = self.plain(totals)
        parts, eased = held_above_zero(plain, self.knees), (plain < self.knees).any(axis=1)
        parts[eased] *= (totals[eased] / parts[eased].sum(axis=1))[:, np.newaxis]
        return parts

    def plain_range(self) -> tuple[float, float]:
        """Return the totals between which no part is below its knee."""
        rising, falling = self.a > 0, self.a < 0
        room = self.knees - self.b
        return (
            float(np.max(room[rising] / self.a[rising], initial=-np.inf)),
            float(np.min(room[falling] / self.a[falling], initial=np.inf)),
        )


def fit_aibi(first: Floats, last: Floats) -> AiBi:
    """Fit the counts of all the parts at t₀ and t₁, whose sums are the whole."""
    start, end = float(first.sum()), float(last.sum())
    change = abs(end - start)
    knees = KNEE * np.minimum(first, last)
    if change < LEAST_CHANGE * end or np.abs(last - first).sum() > MOST_TURNOVER * change:
        return AiBi(last / end, np.zeros_like(last), knees, constant_shares=True)
    a = (last - first) / (end - start)
    return AiBi(a, first - a * start, knees, constant_shares=False)
