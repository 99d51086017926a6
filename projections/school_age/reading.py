"""What school age asks of tables: births and deaths, over the same places and years."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from projections.geography import Kind, Place
from projections.messages import Message, Rejected, shortened
from projections.methods.school_age import AGES
from projections.municipal_codes import with_check_digit
from projections.readers.arrays import present
from projections.readers.checks.size import Known, cause_of, check_size, report_far
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.observations import Observations, Request, Taken, UnknownPlaces
from projections.readers.reading import TableReader
from projections.readers.report import Facts, Report, filled, name_of
from projections.readers.source import Source
from projections.school_age.tallies import Births, Deaths, Gaps, ends, has_years_of_birth, span_text
from projections.tables import Ints

_LACKING = Message(
    "{place}, {years}: {event} are missing, so the ages that need them have no estimate."
)
_TOO_YOUNG = Message(
    "{place}, {year}: the deaths at age {age} and over are missing, so those ages are left empty "
    "from that year on."
)
_BIRTHS = Request(
    Quantity.BIRTHS,
    keep=[Dimension.COHORT],
    unknown_places=UnknownPlaces.KEEP,
    no_table=Message(
        "No table of births or deaths was found. Send SIDRA's table 2609 or 2654, or rows under "
        "the headers place, year, births or place, year, age, deaths."
    ),
)
_DEATHS = replace(_BIRTHS, quantity=Quantity.DEATHS, keep=[Dimension.AGE])
_INFANT_MORTALITY = (4, 80)  # for 1,000 births: wide of Brazil's, which is about 12
_CHANCE = 4  # standard deviations of a count, which spare a small town
_NEIGHBOURS = {  # of the tables that the method is made for
    "lugar do registro": Message(
        "This table is by place of registration, but the method needs the place of residence, as "
        "in SIDRA's tables 2609 and 2654."
    ),
    "nascidos vivos ocorridos no ano": Message(
        "This table leaves out late registrations, which SIDRA's table 2609 has."
    ),
}


class Registry(NamedTuple):
    """Both have the same places and years. NaN marks a missing figure, and the report says why."""

    births: Births
    deaths: Deaths
    gaps: Gaps
    understood: list[Message]


def read_registry(
    births: Sequence[Source],
    deaths: Sequence[Source],
    *,
    known: Iterable[Place] = (),
    allow_gaps: bool = False,
    sizes: Known | None = None,
    any_size: bool = False,
) -> Registry:
    """Return the births and deaths. Raises `Rejected`, but leaves gaps in the report.

    `known` gives a code to a municipality that the files only name, and the reverse. `sizes` has
    the births to hold the tables against. One file may hold both events, and be given for both.
    """
    names = {place.code: place.name for place in known if place.kind is Kind.MUNICIPALITY}
    reader = TableReader([*births, *deaths], known=names, states_first=True)
    report, gaps = reader.report, Gaps(reader.report, allow_gaps)
    if not (births and deaths):
        report.error(Message("Both the births and the deaths are needed."))
    born = reader.select(_BIRTHS, reader.files_of(births))
    dead = reader.select(_DEATHS, reader.files_of(deaths))
    if sizes and len(born):
        check_size(born, sizes, report, override=any_size, quantity=Quantity.BIRTHS, trusting=True)
    _warn_of_doubts(reader, [*born.tables, *dead.tables])
    report.raise_errors()
    born, dead = _add_up_states(born, dead, reader), _add_up_states(dead, born, reader)
    every = [*present(born.year), *present(dead.year)]
    years = np.arange(min(every), max(every) + 1)
    cohorts = Births(born, years, gaps) if has_years_of_birth(born, report) else None
    by_age = Deaths(dead, years)
    if not by_age.has_single_ages(report) or cohorts is None:
        raise Rejected(report.findings)
    _check_coverage(cohorts, by_age, gaps)
    if sizes:
        _check_size_of_deaths(cohorts, by_age, report, any_size)
    return Registry(cohorts, by_age, gaps, reader.understood)


def _check_size_of_deaths(births: Births, deaths: Deaths, report: Report, any_size: bool) -> None:
    """Hold the deaths under one year against the births of the same places and years.

    Tables that name no measure, or have a label in doubt, are judged apart and alone refused.
    """
    compared = np.isfinite(deaths.by_age[:, :, 0]) & (births.cohorts > 0)
    infants = deaths.found.take(deaths.at[:, :, 0][compared])
    doubtful = np.array([t.unnamed or bool(t.doubt) for t in infants.tables])[infants.table]
    for refused, own in ((True, doubtful), (False, ~doubtful)):
        dead, born = infants.value[own].sum(), births.cohorts[compared][own].sum()
        least, most = (rate * born / 1000 for rate in _INFANT_MORTALITY)
        if not least - _CHANCE * least**0.5 <= dead <= most + _CHANCE * most**0.5:
            far = Message(
                "This table is far from any known infant mortality: it has {deaths} under one year "
                "to {births} births, where {least} to {most} deaths are expected. {cause}",
                cause=cause_of(infants.take(own).used[0]),
            )
            far = filled(far, deaths=dead, births=born, least=least.round(), most=most.round())
            report_far(far, infants.origin[own][0], report, refused, any_size)


def _warn_of_doubts(reader: TableReader, tables: list[Taken]) -> None:
    for taken in tables:
        for words in (words for words in _NEIGHBOURS if words in taken.table.subject):
            reader.report.warning(_NEIGHBOURS[words], taken.file)
    for code in (p.code for p in reader.places if p.ibge_code and p.kind is Kind.MUNICIPALITY):
        if code != with_check_digit(code):
            reader.report.warning(Message("{code} is not a municipal code of IBGE's.", code=code))


def _add_up_states(own: Observations, other: Observations, reader: TableReader) -> Observations:
    """Add up the UFs of `own` to a country or a region, where only `other` has that place.

    The UFs that only `own` has have then done their work, and are left out.
    """
    here, there = ({own.places[n]: n for n in present(each.place)} for each in (own, other))
    pieces, spent = [], set[int]()
    for whole, position in there.items():
        ufs = whole.descendants(Kind.UF)
        if ufs and whole not in here and here.keys() >= set(ufs):
            sums = own.summed(own.place, [here[uf] for uf in ufs], own.year, own.cohort, own.age)
            pieces.append(replace(sums, place=np.full_like(sums.place, position)))
            spent |= {here[uf] for uf in ufs if uf not in there}
            added = Message("{place}: its {what} were added up from its {count} UFs.")
            what = name_of(own.quantity[0])
            reader.understood.append(filled(added, place=whole.names, what=what, count=len(ufs)))
    if names := shortened([own.places[position].names for position in sorted(spent)]):
        left_out = Message("Left out, because only one of the files has them: {places}.")
        reader.understood.append(filled(left_out, places=names))
    return own.take(~np.isin(own.place, list(spent))).joined(pieces) if pieces else own


def _check_coverage(births: Births, deaths: Deaths, gaps: Gaps) -> None:
    """Report the years and ages that only one file has. The rest is still estimated."""
    years, ages, report = deaths.years, deaths.ages, gaps.report
    has_births, has_deaths = (np.ravel(each.covered.any(axis=1)) for each in (births, deaths))
    first_birth, last_birth = ends(births.covered, years)
    first_death, last_death = ends(deaths.covered, years)
    both = has_births & has_deaths & (first_death <= last_birth) & (first_birth <= last_death)

    def about(event: Message, first: Ints, last: Ints, place: int) -> Facts:
        facts = (births if has_births[place] else deaths).facts(place)
        return facts | {"event": event, "years": span_text(first[place], last[place])}

    born, dead = Message("the births"), Message("the deaths")
    gaps.add(has_births & ~both, _LACKING, partial(about, dead, first_birth, last_birth))
    for places, event, first, last in (
        (has_deaths & ~has_births, born, first_death, last_death),
        (both, dead, first_birth, first_death - 1),
        (both, dead, last_death + 1, last_birth),
        (both, born, first_death, first_birth - 1),
        (both, born, last_birth + 1, last_death),
    ):
        report.each(places & (first <= last), _LACKING, partial(about, event, first, last), True)

    first, cohorts = np.maximum(first_birth, first_death), years[:, None] - np.arange(AGES)
    needed = (cohorts >= first[:, None, None]) & (cohorts <= last_birth[:, None, None])
    needed &= (deaths.covered & both[:, None])[:, :, None]
    too_young = np.ravel(needed[:, :, ages:].any(axis=(1, 2)))
    report.each(too_young, _TOO_YOUNG, deaths.facts, warn=True, year=first + ages, age=ages)
    needed[:, :, ages:] = False
    deaths.report_gaps(needed, gaps)
