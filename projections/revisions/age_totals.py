"""Holding a revision's ages against its total populations."""

from collections.abc import Iterator, Mapping

import numpy as np

from projections.geography import PLACES
from projections.messages import Message
from projections.methods.cubic import Cubic
from projections.readers.report import figure
from projections.tables import Figures, Measure, Table

# A publisher rounds each age on its own. The UN's ages of 1 January miss 1 July by far more.
_PEOPLE, _SHARE = 100, 1e-5


def ages_off_totals(
    figures: Figures, fits: Mapping[str, Mapping[Measure, Cubic]], within_year: float = 0.5
) -> Iterator[Message]:
    """Name each place whose ages do not add up to its population, or failing that to its cubic."""
    for code, tables in figures.items():
        if (by_age := tables.get(Measure.POPULATION_BY_AGE)) is None:
            continue
        totals, slack = {}, float(_PEOPLE)
        if Measure.POPULATION in tables:
            totals = tables[Measure.POPULATION].by_year()
        elif cubic := fits.get(code, {}).get(Measure.POPULATION):
            years = range(cubic.first_year, cubic.last_year + 1)
            totals = {year: cubic.at(year + within_year) for year in years}
            slack += abs(cubic.largest_residual)
        for year, people in Table(by_age.years, np.sum(by_age.values, axis=1)).by_year().items():
            if abs(people - (total := totals.get(year, people))) > slack + _SHARE * total:
                yield Message(
                    "{place}, {year}: the ages add up to {people}, and the population is {total}.",
                    place=PLACES[code].names,
                    year=year,
                    people=figure(round(people)),
                    total=figure(round(total)),
                )
                break
