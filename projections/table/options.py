"""What a table is asked to hold, read from the options that all its callers share."""

import re
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.instants import to_datetime
from projections.clocks.ranking import has_every_town, ufs_within
from projections.geography import ABOVE_COUNTRIES, MADE_OF_TOWNS, Kind, Place
from projections.messages import Refusal, Uncovered
from projections.methods.school_age import STAGES

MOST_ROWS = 10_000_000  # all towns by sex and five-year age have 189,414 a year
FIVE_YEARS = ",".join([*(f"{age}-{age + 4}" for age in range(0, 80, 5)), "80+"])
SCHOOL_STAGES = ",".join(f"{stage.first}-{stage.last}" for stage in STAGES)
YEARS = range(1800, 2201)  # that can be asked for

_MOST_NAMES = 6000  # more than there are towns
# An address reads a bare + as a space, so a space after one age stands for it.
_BAND = re.compile(r"\s*([0-9]{1,3})(?:\s*[-–]\s*([0-9]{1,3})\s*|\s*(\+)\s*|(\s+))?")

Listed = str | int | Iterable[str | int] | None
"""A list, or one text with commas."""


class Band(NamedTuple):
    first: int
    last: int | None  # included; None in the open band

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first}+"
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"

    @property
    def edges(self) -> set[int]:
        """The exact ages at which it starts and ends."""
        return {self.first} if self.last is None else {self.first, self.last + 1}


@dataclass(frozen=True, kw_only=True)
class Options:
    clocks: Sequence[Clock]
    years: Sequence[int]  # rising
    by_sex: bool = False
    bands: Sequence[Band] = ()  # none where all ages are together
    summed: bool = False
    within: Sequence[Place] = ()  # where the clocks are of these places' towns or countries

    @property
    def rows_a_place(self) -> int:
        return len(self.years) * (1 + self.by_sex) * (len(self.bands) or 1)

    @property
    def rows(self) -> int:
        return self.rows_a_place * (1 if self.summed else len(self.clocks))


def read_options(
    catalog: Catalog,
    *,
    places: Listed = None,
    within: Listed = None,
    first: int | None = None,
    last: int | None = None,
    years: int | Iterable[int] | None = None,
    by: Listed = None,
    ages: Listed = None,
    summed: bool = False,
    revision: str | None = None,
) -> Options:
    """Return the options as typed, or refuse them. `years` is in place of `first` and `last`."""
    dimensions = {each.strip().lower() for each in items(by)}
    if unknown := sorted(dimensions - {"sex", "age"}):
        raise Refusal("A table can be by sex, by age or both, not “{text}”.", text=unknown[0][:60])
    bands = read_bands(items(ages) or (items(FIVE_YEARS) if "age" in dimensions else []))
    named, wholes = (_find(catalog, items(each)) for each in (places, within))
    if bool(named) == bool(wholes):
        raise Refusal("Name either places, or the place within which they lie.")
    clocks = [catalog.clock(place, revision) for place in named]
    clocks += {c.place: c for w in wholes for c in _within(catalog, w, revision)}.values()
    this_year = to_datetime(int(time.time()), clocks[0].basis).year
    options = Options(
        clocks=clocks,
        years=_years(first, last, this_year) if years is None else _checked(years),
        by_sex="sex" in dimensions,
        bands=bands,
        summed=summed,
        within=wholes,
    )
    if (rows := options.rows_a_place * len(clocks)) > MOST_ROWS:
        raise Refusal(
            "That is {rows} rows, and a table may have or add up {most}. Ask for fewer places, "
            "years or ages at a time.",
            rows=rows,
            most=MOST_ROWS,
        )
    if summed:
        _check_can_be_added(catalog, options)
    return options


def items(listed: Listed) -> list[str]:
    """Return what is listed, as typed, without blanks."""
    texts = [listed] if isinstance(listed, str | int) else [] if listed is None else listed
    return [item for text in texts for item in str(text).split(",") if item.strip()]


def read_bands(texts: Sequence[str]) -> list[Band]:
    """Return the bands from youngest to oldest. They may leave gaps, and may not overlap."""
    bands = []
    for text in texts:
        match = _BAND.fullmatch(text)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise Refusal(
                "“{text}” is not a band of ages. Write them as in 0,1-4,5-14,15+.", text=text[:60]
            )
        is_open = match[3] or match[4]
        bands.append(Band(int(match[1]), None if is_open else int(match[2] or match[1])))
    bands.sort(key=lambda band: band.first)
    for younger, older in pairwise(bands):
        if younger.last is None or younger.last >= older.first:
            raise Refusal(
                "The ages {one} and {other} overlap, so some people would be counted twice.",
                one=str(younger),
                other=str(older),
            )
    return bands


def partly_loaded(catalog: Catalog, options: Options) -> list[Place]:
    """Return those of `within` that have towns with no clock, and so with no rows."""
    local = (place for place in options.within if place.kind not in ABOVE_COUNTRIES)
    return [place for place in local if not has_every_town(catalog, place)]


def _find(catalog: Catalog, names: Sequence[str]) -> list[Place]:
    if len(names) > _MOST_NAMES:
        raise Refusal("A table can name {most} places at most.", most=_MOST_NAMES)
    return list(dict.fromkeys(catalog.places.find(name.strip()) for name in dict.fromkeys(names)))


def _within(catalog: Catalog, whole: Place, revision: str | None) -> list[Clock]:
    """Return the countries of a part of the world, under its revision, or another place's towns."""
    if whole.kind in ABOVE_COUNTRIES:
        loaded = catalog.revision(revision) if revision else catalog.revision_for(whole)
        countries = sorted(whole.descendants(Kind.COUNTRY), key=lambda place: place.code)
        return [catalog.clock(place, loaded.slug) for place in countries]
    ufs_within(catalog, whole)  # refuses a municipality
    if not (codes := _towns_of(catalog, whole)):
        raise Uncovered("No municipality of {place} has a clock on this site.", place=whole.names)
    return [catalog.clock(catalog.places[code], revision) for code in sorted(codes)]


def _towns_of(catalog: Catalog, place: Place) -> Sequence[str]:
    towns = catalog.municipalities
    if place.kind in MADE_OF_TOWNS:
        return towns.areas[place.code].members if place.kind is Kind.AREA else [place.code]
    loaded = (towns.ufs[uf] for uf in ufs_within(catalog, place) if uf in towns.ufs)
    return [code for state in loaded for code in state.codes]


def _years(first: int | None, last: int | None, this_year: int) -> Sequence[int]:
    """Return the years between two. A missing one is this year, or the other if that is beyond."""
    _checked(year for year in (first, last, this_year) if year is not None)
    first, last = first or min(last or this_year, this_year), last or max(first or 0, this_year)
    if first > last:
        raise Refusal("The first year, {first}, is after the last, {last}.", first=first, last=last)
    return range(first, last + 1)


def _checked(years: int | Iterable[int]) -> list[int]:
    found = set()
    for year in years if isinstance(years, Iterable) and not isinstance(years, str) else [years]:
        if (int(year) if str(year).isdecimal() else year) not in YEARS:
            raise Refusal("“{text}” is not a year, such as 2025.", text=str(year)[:60])
        found.add(int(year))
    if not found:
        raise Refusal("Name at least one year.")
    return sorted(found)


def _check_can_be_added(catalog: Catalog, options: Options) -> None:
    """Refuse a sum that would count some people twice, or leave some out."""
    if partial := partly_loaded(catalog, options):
        raise Uncovered(
            "Only some municipalities of {place} have a clock, so they do not add up to it.",
            place=partial[0].names,
        )
    places = dict.fromkeys(clock.place for clock in options.clocks)
    counted_in: dict[Place, Place] = {}
    for place in places:
        local = place.kind in MADE_OF_TOWNS
        for part in (
            map(catalog.places.__getitem__, _towns_of(catalog, place)) if local else [place]
        ):
            others = [
                counted_in.setdefault(part, place),
                *filter(places.__contains__, part.ancestors()),
            ]
            if other := next((each for each in others if each != place), None):
                raise Refusal(
                    "{one} and {other} overlap, so their sum would count some people twice.",
                    one=other.label,
                    other=place.label,
                )
