"""From files of births and deaths to children by age and stage."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from projections.geography import Place
from projections.messages import Finding, Message
from projections.methods.school_age import by_stage, survivors
from projections.methods.segments import wholes
from projections.readers.checks.size import Known
from projections.readers.report import Facts
from projections.readers.source import Source
from projections.school_age.reading import Registry, read_registry
from projections.school_age.series import Series, notes_on
from projections.school_age.tallies import within
from projections.tables import Floats

LATE_YEARS = 3  # the cohorts of this many last years of registration may still grow


@dataclass(frozen=True, slots=True)
class Estimates:
    series: list[Series]
    warnings: list[Finding]
    understood: list[Message]  # a line for each table

    @property
    def notes(self) -> list[Message]:
        return notes_on(self.series)


def estimate(
    *,
    births: Sequence[Source],
    deaths: Sequence[Source],
    known: Iterable[Place] = (),
    allow_gaps: bool = False,
    sizes: Known | None = None,
    any_size: bool = False,
) -> Estimates:
    """Return each place's children by age and stage. Raises `Rejected`.

    With `allow_gaps`, a missing or impossible figure is a warning instead, and the ages that
    depend on it are left empty.
    """
    registry = read_registry(
        births, deaths, known=known, allow_gaps=allow_gaps, sizes=sizes, any_size=any_size
    )
    report = registry.gaps.report
    population = survivors(registry.births.cohorts, registry.deaths.by_age)
    _drop_impossible(population, registry)
    if np.isnan(population).all():
        report.error(Message("Nothing can be estimated from these files."))
    elif registry.gaps.found and not allow_gaps:
        advice = Message(
            "To estimate the rest and leave empty what depends on these figures, allow gaps "
            "(--allow-gaps)."
        )
        report.error(advice)
    report.raise_errors()
    return Estimates(_series(population, registry), report.findings, registry.understood)


def _drop_impossible(population: Floats, registry: Registry) -> None:
    def about(place: int, year: int, age: int) -> Facts:
        deaths, born = registry.deaths.by_age[place, year, age], registry.deaths.years[year] - age
        alive = population[place, year, age] + deaths
        people = {"deaths": f"{deaths:.10g}", "alive": f"{alive:.10g}"}
        return registry.deaths.facts(place, year, age) | people | {"age": age, "born": born}

    message = Message(
        "{place}, {year}: the deaths at age {age} ({deaths}) exceed their cohort, the {alive} left "
        "of those born in {born}."
    )
    negative = population < -1e-6  # fifths of a group leave rounding errors
    first = negative.copy()
    first[:, 1:, 1:] &= ~negative[:, :-1, :-1]
    registry.gaps.add(first, message, about)
    population[negative] = np.nan


def _series(population: Floats, registry: Registry) -> list[Series]:
    ages, stages = wholes(population), wholes(by_stage(population))
    births, deaths, years = registry.births, registry.deaths, registry.births.years
    split = np.ravel((deaths.split & ~np.isnan(population)).any(axis=(1, 2)))
    recent = (years > births.registered_until[:, None] - LATE_YEARS) & ~np.isnan(births.cohorts)
    # From each place's first births to its last figure.
    covered = np.logical_or.accumulate(births.covered, 1) & within(births.covered | deaths.covered)
    spans = zip(births.found.places, covered.argmax(axis=1), covered.sum(axis=1), strict=True)
    return [
        Series(
            code=place.code,
            name=place.code if place.name == place.code else place.label,
            first_year=int(years[first]),
            stages=stages[index, first : first + length],
            ages=ages[index, first : first + length],
            provisional_from=min(years[recent[index]].tolist(), default=None),
            split=bool(split[index]),
        )
        for index, (place, first, length) in enumerate(spans)
        if length
    ]
