"""The civil registry's children by school stage, to stand beside a town's modelled ages."""

from typing import NamedTuple

import numpy as np

from projections.clocks.catalog import Catalog
from projections.geography import Kind, Place
from projections.school_age.models import SchoolAgeSet
from projections.school_age.selectors import public_series, public_series_of
from projections.tables import Floats


class Registered(NamedTuple):
    dataset: SchoolAgeSet
    year: int
    stages: Floats  # NaN where unknown
    provisional: bool


def registered_stages(catalog: Catalog, place: Place, until: int) -> Registered | None:
    """Return the registry's latest year up to `until`. An area needs all its municipalities."""
    if place.kind is Kind.AREA:
        members = catalog.municipalities.areas[place.code].members
        rows = list(public_series().filter(code__in=members))
        rows = [row for row in rows if row.dataset == rows[0].dataset]
        if not rows or len(rows) < len(members):
            return None
        dataset, every = rows[0].dataset, [row.to_series() for row in rows]
    elif found := public_series_of(place, catalog.generation):
        dataset, every = found.dataset, [found.series]
    else:
        return None
    first, last = max(s.years[0] for s in every), min(until, *(s.years[-1] for s in every))
    for year in range(last, first - 1, -1):
        stages = np.sum([series.stages[year - series.first_year] for series in every], axis=0)
        if not np.isnan(stages).all():
            return Registered(dataset, year, stages, any(s.is_provisional(year) for s in every))
    return None
