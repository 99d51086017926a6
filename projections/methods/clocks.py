"""The three ways to read the clock, each compiled to one segment a month."""

from enum import StrEnum

import numpy as np

from projections.messages import Refusal
from projections.methods.cubic import Cubic
from projections.methods.months import YEAR, TimeBasis, month_start, month_starts
from projections.methods.segments import Span, Track, hermite
from projections.tables import Floats, Ints, Table


class Method(StrEnum):
    MONTHLY = "monthly"
    CONTINUOUS = "continuous"
    ANCHORED = "anchored"

    @classmethod
    def parse(cls, text: str | None) -> "Method | None":
        """Return the method that a user named, or None where none was named."""
        if not text:
            return None
        try:
            return cls(text.strip().lower())
        except ValueError:
            raise Refusal(
                "There is no method “{text}”. The methods are {methods}.",
                text=text[:60],
                methods=", ".join(cls),
            ) from None

    @property
    def fallback(self) -> "Method":
        """The method that answers where this one, as a default, covers nothing."""
        return Method.MONTHLY if self is Method.ANCHORED else Method.ANCHORED


def _span(first_year: int, last_year: int, basis: TimeBasis) -> Span:
    """Return the span from the first figure to the last. Beyond them would be extrapolation."""
    first, last = basis.month_of_figure(first_year), basis.month_of_figure(last_year)
    return Span(first, last, basis.utc_offset)


def monthly(cubic: Cubic, basis: TimeBasis) -> Track:
    """Compile IBGE's (2019) clock: the cubic gives each 1st, and growth between is geometric."""
    span = _span(cubic.first_year, cubic.last_year, basis)
    edges = span.edges
    values = cubic.at(span.months / 12)
    if values.min() <= 0:
        raise Refusal("The fitted curve falls to zero people. Choose another window.")
    growth = np.log(values[1:] / values[:-1]) / np.diff(edges)
    # The cubic misses the exponential by P·g⁴/384 for a month's growth g: 1e-6 people at most
    # for Brazil or any UF.
    return Track(span, hermite(edges, values, values[:-1] * growth, values[1:] * growth))


def continuous(cubic: Cubic, basis: TimeBasis) -> Track:
    """Compile IBGE's live clock: the cubic at days since 1 January of A, over 365.25."""
    span = _span(cubic.first_year, cubic.last_year, basis)
    x = (span.edges[:-1] - month_start(cubic.A * 12, basis.utc_offset)) / YEAR
    a, b, c, d = cubic.a, cubic.b, cubic.c, cubic.d
    columns = [
        (((a * x + b) * x + c) * x + d) * cubic.C + cubic.B,
        ((3 * a * x + 2 * b) * x + c) * cubic.C / YEAR,
        (3 * a * x + b) * cubic.C / YEAR**2,
        np.full_like(x, a * cubic.C / YEAR**3),
    ]
    return Track(span, np.column_stack(columns))


def anchored(
    years: Ints, populations: Floats, basis: TimeBasis, *, new_year: Table | None = None
) -> Track:
    """Compile the shape-preserving cubic through every figure (Fritsch and Butland 1984).

    `new_year` has the populations on 1 January, where the publisher gives those as well.
    """
    from scipy.interpolate import PchipInterpolator

    figures = knots(Table(years, populations), new_year, basis)
    months = np.array([*figures])
    span = Span(int(months[0]), int(months[-1]), basis.utc_offset)
    instants = month_starts(months, basis.utc_offset).astype(np.float64)
    curve = PchipInterpolator(instants, [*figures.values()])
    # Knots fall on the 1st, so each month lies in one piece and its Taylor expansion is exact.
    starts = span.edges[:-1].astype(np.float64)
    columns = [curve(starts, order) / factorial for order, factorial in enumerate((1, 1, 2, 6))]
    return Track(span, np.column_stack(columns))


def knots(annual: Table, new_year: Table | None, basis: TimeBasis) -> dict[int, float]:
    """Return a place's figures in order, by the month at whose start each stands."""
    figures = {year * 12: people for year, people in new_year.by_year().items()} if new_year else {}
    figures |= {basis.month_of_figure(year): people for year, people in annual.by_year().items()}
    return dict(sorted(figures.items()))


def joined(main: Track, other: Track) -> Track:
    """Return `main`, continued beyond either end by `other`, which must reach that end.

    The gap between the two fades over the year outside, so that the count has no step.
    """
    inner, outer = main.span, other.span
    first, end = min(inner.first_month, outer.first_month), max(inner.end_month, outer.end_month)
    span = Span(first, end, inner.utc_offset)
    if span == inner:
        return main
    rows = np.empty((end - first, 4))
    for track in (other, main):
        rows[track.span.first_month - first : track.span.end_month - first] = track.coefficients
    for edge, reach in ((inner.first_month, -12), (inner.end_month, 12)):
        near, far = edge - first, min(max(edge + reach, first), end) - first
        if near != far:
            ours = main.populations()[edge - inner.first_month]
            gap = ours - other.populations()[edge - outer.first_month]
            slope = gap / (span.edges[near] - span.edges[far])
            fading = slice(min(near, far), max(near, far))
            rows[fading, 0] += slope * (span.edges[fading] - span.edges[far])
            rows[fading, 1] += slope
    return Track(span, rows)
