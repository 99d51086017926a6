"""The result of reading a revision's files, and the checks of its figures."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from projections.clocks.revision import Citation
from projections.geography import PLACES, WORLD, Kind
from projections.messages import Finding, Message, shortened
from projections.methods.segments import whole
from projections.readers.labels.facets import Quantity
from projections.readers.report import Facts, Report, listed, spans
from projections.revisions.reading.origins import (
    ADDITIVE,
    QUANTITY_OF,
    Traced,
    TracedFigures,
    first_origin,
    measure_name,
    subject,
    traced,
)
from projections.tables import Figures, Measure

# In one year. Roraima, the fastest, grew by 5% in 2019; deaths rose by half in the pandemic.
_LARGEST_CHANGE = {Measure.POPULATION: 0.06, Measure.BIRTHS: 0.3, Measure.DEATHS: 0.6}
_LARGEST = {
    **dict.fromkeys((Quantity.FERTILITY, Quantity.INFANT_MORTALITY, Quantity.QX), 1),
    **dict.fromkeys((Quantity.E0, Quantity.EX), 120),
    Quantity.E60: 60,
    Quantity.MEDIAN_AGE: 100,
    Quantity.TOTAL_FERTILITY: 12,
    Quantity.POPULATION: 2e10,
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


def check_series(figures: TracedFigures, scope: str, report: Report) -> None:
    """Report places of another scope, missing places and years, and implausible jumps."""
    if foreign := [code for code in figures if scope not in (WORLD, PLACES[code].scope)]:
        message = Message("A revision is of one country, but these files have {one} and {other}.")
        one, other = PLACES[scope].names, PLACES[PLACES[foreign[0]].scope].names
        report.error(message, first_origin(figures[foreign[0]]), one=one, other=other)
    kind, message = Kind.UF, Message("These UFs are missing: {places}.")
    if scope == WORLD:
        kind, message = Kind.COUNTRY, Message("These countries are missing: {places}.")
    parts = PLACES[scope].descendants(kind)
    missing = [place.names for place in parts if place.code not in figures]
    if missing and (given := [figures[place.code] for place in parts if place.code in figures]):
        report.warning(message, first_origin(given[0]), places=shortened(missing))
    for measure in (*_LARGEST_CHANGE, *_BY_AGE):
        if tables := {place: own[measure] for place, own in figures.items() if measure in own}:
            _check_missing_years(measure, tables, report)
        # Among all countries, wars and booms make hundreds of true jumps.
        for place, table in tables.items() if measure in _LARGEST_CHANGE and scope != WORLD else ():
            _check_jumps(place, measure, table.on(table.years[table.values > 0]), report)


def places_by_years(years: Mapping[str, Iterable[int]]) -> dict[str, Facts]:
    """Name together the places that have the same years, if any. The keys are the first of each."""
    alike: dict[str, list[str]] = {}
    for place, own in years.items():
        alike.setdefault(spans(own), []).append(place)
    names = {which: shortened([PLACES[code].names for code in alike[which]]) for which in alike}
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


FEWEST_YEARS = 5
_TOO_SHORT = Message(
    "{place}: too short to fit. A fit needs at least {fewest} years of population, and the files "
    "have only {years}.",
    fewest=FEWEST_YEARS,
)
_CONTRADICTION = Message(
    "{place}, {what}, {year}: {value} here, but {other} in {where}. Years that differ: {years}. "
    "Files of different revisions cannot be loaded together."
)


@dataclass(frozen=True, eq=False)
class RevisionTables:
    figures: Figures
    findings: list[Finding]  # only warnings
    understood: list[Message]
    base_year: int | None  # the census that the revision starts from, where it is known
    scope: str  # the code of a country, or the world's
    label: Facts  # the `text` and `origin` of what says which figures these are
    source: Citation | None = None  # where the files themselves tell it
    needs_review: bool = False  # a new revision of them is a draft, however it is loaded

    def populations(self) -> dict[str, dict[int, int]]:
        return {
            place: {year: whole(n) for year, n in tables[Measure.POPULATION].by_year().items()}
            for place, tables in self.figures.items()
            if Measure.POPULATION in tables
        }


def fit_findings(tables: RevisionTables) -> list[Finding]:
    """Return errors where the figures are too few for a new revision, though fit to add to one."""
    report, populations = Report(), tables.populations()
    if not populations:
        first = next(iter(tables.figures.values()))
        message = Message(
            "There is no total population here, only {found} (“{text}”), so this is not enough for "
            "a new revision. Send it with a table of population by place and year, or add it to an "
            "existing revision.",
            found=listed([measure_name(measure) for measure in [*first][:3]]),
        )
        report.error(message, **tables.label)
    short = {p: years if len(years) < FEWEST_YEARS else () for p, years in populations.items()}
    for code, facts in places_by_years(short).items():
        origins = Traced.of(tables.figures[code][Measure.POPULATION]).origins
        report.error(_TOO_SHORT, origins.max(), **facts)
    return report.findings


def merge_figures(stored: Figures, new: Figures, report: Report) -> Figures:
    """Return the stored figures, completed by the new. Finer ages replace coarser ones."""
    add_figures(merged := traced(stored), traced(new), report)
    return {place: {**tables} for place, tables in merged.items()}


def add_figures(known: TracedFigures, new: TracedFigures, report: Report) -> None:
    """Complete the known figures with the new, and report each table that contradicts them."""
    for place, tables in new.items():
        for measure, table in tables.items():
            before = known.setdefault(place, {}).setdefault(measure, table)
            if before is not table:
                alike, counts = table.has_ages_of(before), measure in ADDITIVE
                slack = (0.5 if alike else 3) if counts else None  # five ages, each rounded
                if facts := (alike or counts) and table.difference(before, slack):
                    report.error(_CONTRADICTION, **facts, **subject(place, measure))
                known[place][measure] = before.completed_by(table)
