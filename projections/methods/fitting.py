"""Fitting every place of a revision over one window."""

import numpy as np

from projections.messages import Refusal
from projections.methods.cubic import MIN_YEARS, Cubic, fit_cubic
from projections.methods.months import TimeBasis
from projections.tables import Figures, Measure, Table

Fits = dict[str, dict[Measure, Cubic]]
FITTED = (Measure.POPULATION, Measure.BIRTHS, Measure.DEATHS)


def known(table: Table) -> Table:
    """Return a table without ages, less the years that have no figure."""
    present = ~np.isnan(table.values)
    return Table(table.years[present], table.values[present])


def position_in_year(measure: Measure, basis: TimeBasis) -> float:
    """Return where in its year a measure stands: on the reference date, or mid-year for events."""
    return basis.reference_month / 12 if measure is Measure.POPULATION else 0.5


def common_years(figures: Figures) -> tuple[int, int]:
    """Return the first and last year between which every place with a population has figures."""
    tables = [
        known(each[Measure.POPULATION]) for each in figures.values() if Measure.POPULATION in each
    ]
    spans = [(int(t.years[0]), int(t.years[-1])) for t in tables if len(t.years)]
    if not spans:
        raise Refusal("There are no total populations to fit.")
    return max(first for first, _ in spans), min(last for _, last in spans)


def check_window(figures: Figures, window: tuple[int, int]) -> None:
    first, last = window
    if last - first + 1 < MIN_YEARS:
        raise Refusal(
            "The window {first}-{last} is too short: a fit needs at least {needed} years.",
            first=first,
            last=last,
            needed=MIN_YEARS,
        )
    start, end = common_years(figures)
    if first < start or last > end:
        raise Refusal(
            "The window {first}-{last} reaches past the figures, which cover {start}-{end}.",
            first=first,
            last=last,
            start=start,
            end=end,
        )


def fit_places(figures: Figures, window: tuple[int, int], basis: TimeBasis) -> Fits:
    """Fit each population, and the births and deaths that have enough years in the window."""
    fits: Fits = {}
    for place, tables in figures.items():
        for measure in FITTED:
            if measure not in tables:
                continue
            table = known(tables[measure]).between(*window)
            if len(table.years) >= MIN_YEARS:
                within_year = position_in_year(measure, basis)
                cubic = fit_cubic(table.years, table.values, within_year=within_year)
                fits.setdefault(place, {})[measure] = cubic
            elif measure is Measure.POPULATION:
                raise Refusal(
                    "{place} has figures for {found} years of the window {first}-{last}, and a "
                    "fit needs {needed}.",
                    place=place,
                    found=len(table.years),
                    first=window[0],
                    last=window[1],
                    needed=MIN_YEARS,
                )
    return fits
