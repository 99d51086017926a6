"""Observations by sex and age, as an array of municipalities for each year."""

from dataclasses import dataclass

import numpy as np

from projections.geography import Kind
from projections.messages import Message
from projections.readers.age_groups import cover, first_gap
from projections.readers.arrays import arrange, first_seen, present
from projections.readers.cells.ages import ALL_AGES, AgeGroup
from projections.readers.facets import Sex
from projections.readers.observations import Observations
from projections.readers.report import Report
from projections.tables import Codes, Floats, Ints


@dataclass(frozen=True, eq=False)
class Pyramid:
    year: int
    file: str
    codes: list[str]  # of the municipalities
    ages: Ints  # the first age of each group; the last group is open
    people: Floats  # [place, sex, age], men first


def pyramids(found: Observations, report: Report) -> list[Pyramid]:
    """Return each year's municipalities in the finest complete set of age groups.

    A year without both sexes and every age is an error. So is a municipality that lacks some of
    them, but not one that has no figure at all: it may not have existed yet.
    """
    known = found.of_kind(Kind.MUNICIPALITY) & ~np.isnan(found.value)
    aged = known & (found.age >= 0) & (found.age != ALL_AGES)
    years = present(found.year[aged])
    made = (_pyramid(found, np.flatnonzero(aged & (found.year == year)), report) for year in years)
    return [pyramid for pyramid in made if pyramid]


def _pyramid(found: Observations, own: Codes, report: Report) -> Pyramid | None:
    year, origin = int(found.year[own[0]]), int(found.origin[own[0]])
    own = own[found.sex[own] >= Sex.MALE]
    if not len(own):
        report.error(Message("The ages of {year} are not given by sex.", year=year), origin)
        return None
    firsts, place = first_seen(found.place[own])
    counts = np.bincount(found.age[own])
    groups = [AgeGroup.of(code) for code in np.flatnonzero(counts)]
    common = [group for group in groups if counts[group.code] == counts.max()]
    chain = cover(common, AgeGroup(0, None)) or cover(groups, AgeGroup(0, None))
    if len(chain) < 2:
        message = Message(
            "No age group of {year} starts at {age}. The groups must cover every age, up to an "
            "open one such as 80+.",
            year=year,
            age=first_gap(groups, 0),
        )
        report.error(message, origin)
        return None
    at = arrange(
        (place, range(len(firsts))),
        (found.sex[own], [Sex.MALE, Sex.FEMALE]),
        (found.age[own], [group.code for group in chain]),
    )
    people = np.where(at >= 0, found.value[own][at], np.nan)
    lacking = np.asarray((at < 0).any(axis=(1, 2)))
    message = Message("{place}, {year}: a sex or an age group has no figure.")
    report.each(lacking, message, lambda index: found.facts(int(own[firsts[index]])))
    places = [found.places[n] for n in found.place[own[firsts]]]
    file = found.tables[found.table[own[0]]].file
    ages = np.array([group.first for group in chain], dtype=np.int64)
    return Pyramid(year, file, [place.code for place in places], ages, people)
