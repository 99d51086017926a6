"""What is missing, impossible or implausible in a revision's figures."""

from collections.abc import Iterable, Mapping

import numpy as np

from projections.geography import PLACES, UFS
from projections.messages import Message, shortened
from projections.readers.facets import Quantity
from projections.readers.report import Facts, Report
from projections.readers.wording import spans
from projections.revisions.reading.measures import QUANTITY_OF, measure_name, subject
from projections.revisions.reading.traced import Traced, TracedFigures, first_origin
from projections.tables import Measure

# In one year. Roraima, the fastest, grew by 5% in 2019; deaths rose by half in the pandemic.
_LARGEST_CHANGE = {Measure.POPULATION: 0.06, Measure.BIRTHS: 0.3, Measure.DEATHS: 0.6}
_LARGEST = {
    **dict.fromkeys((Quantity.FERTILITY, Quantity.INFANT_MORTALITY, Quantity.QX), 1),
    **dict.fromkeys((Quantity.E0, Quantity.EX), 120),
    Quantity.E60: 60,
    Quantity.TOTAL_FERTILITY: 12,
    Quantity.POPULATION: 1e10,
}
_BY_AGE = (Measure.POPULATION_BY_AGE, Measure.MALE_QX, Measure.FEMALE_QX, Measure.FERTILITY_BY_AGE)
_TOO_LARGE = Message("{place}, {what}, {year}: {value} is too large to be true.")
_NOT_POSITIVE = Message("{place}, {what}, {year}: {value} is not positive.")
_NOT_WHOLE = Message(
    "{place}: {value} is not a whole number of people. If the figures are in thousands or "
    "millions, say so in the header; if the mark separates thousands, remove it."
)
_JUMP = Message(
    "{place}, {what}: an implausible jump of {change}%, from {before} in {first} to {after} in "
    "{year}."
)


def check_values(place: str, measure: Measure, table: Traced, report: Report) -> None:
    """Report impossible figures. Run it before totals are derived, so that each is found once."""

    def about(*at: int) -> Facts:
        return table.facts(*at) | subject(place, measure)

    quantity, values, main = QUANTITY_OF[measure], table.values, measure in _LARGEST_CHANGE
    people = quantity is Quantity.POPULATION
    if quantity is not Quantity.MIGRATION:
        report.each(values > _LARGEST.get(quantity, np.inf), _TOO_LARGE, about, warn=not people)
        report.each(values < 0, _NOT_POSITIVE, about, warn=not (people or main))
        report.each((values == 0) & main, _NOT_POSITIVE, about, warn=not people)
    if measure is Measure.POPULATION:
        report.each((values % 1 > 0) & (values < 1000), _NOT_WHOLE, about)


def check_series(figures: TracedFigures, report: Report) -> None:
    if len({PLACES[place].country for place in figures}) > 1:
        message = Message("A revision is of one country, but these files have Brazil and Portugal.")
        report.error(message, first_origin(figures["PT"]))
    missing = [uf.name for uf in UFS if uf.code not in figures]
    if missing and (given := [figures[uf.code] for uf in UFS if uf.code in figures]):
        message = Message("These UFs are missing: {places}.", places=shortened(missing))
        report.warning(message, first_origin(given[0]))
    for measure in (*_LARGEST_CHANGE, *_BY_AGE):
        if tables := {place: own[measure] for place, own in figures.items() if measure in own}:
            _check_missing_years(measure, tables, report)
        for place, table in tables.items() if measure in _LARGEST_CHANGE else ():
            _check_jumps(place, measure, table.on(table.years[table.values > 0]), report)


def places_by_years(years: Mapping[str, Iterable[int]]) -> dict[str, Facts]:
    """Name together the places that have the same years, if any. The keys are the first of each."""
    alike: dict[str, list[str]] = {}
    for place, own in years.items():
        alike.setdefault(spans(own), []).append(place)
    names = {which: shortened([PLACES[code].name for code in alike[which]]) for which in alike}
    everywhere = Message("All places") if len(alike) == 1 < len(years) else None
    return {alike[w][0]: {"years": w, "place": everywhere or names[w]} for w in alike if w}


def _check_missing_years(measure: Measure, tables: dict[str, Traced], report: Report) -> None:
    every = np.concatenate([table.years for table in tables.values()])
    years = np.arange(every.min(), every.max() + 1)
    values = {p: table.on(years).values.reshape(len(years), -1) for p, table in tables.items()}
    gaps = {place: years[np.isnan(own).any(axis=1)] for place, own in values.items()}
    message = Message("{place}, {what}: figures are missing for {years}.")
    for place, facts in places_by_years(gaps).items():
        nearest = np.argsort(np.abs(tables[place].years - gaps[place][0]), kind="stable")
        cells = tables[place].origins[nearest].ravel()
        report.warning(message, cells[np.argmax(cells >= 0)], **facts, what=measure_name(measure))


def _check_jumps(place: str, measure: Measure, table: Traced, report: Report) -> None:
    def about(index: int) -> Facts:
        before, after = table.values[index : index + 2]
        change = {"before": before, "after": after, "change": f"{100 * (after / before - 1):+.0f}"}
        return table.facts(index + 1) | subject(place, measure) | change

    yearly = np.diff(np.log(table.values)) / np.diff(table.years)
    jumps = np.abs(yearly) > np.log1p(_LARGEST_CHANGE[measure])
    report.each(jumps, _JUMP, about, warn=True, first=table.years[:-1])
