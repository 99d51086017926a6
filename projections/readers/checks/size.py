"""Compares a table's figures with the known size of its places."""

from collections.abc import Callable, Mapping
from itertools import chain
from math import log
from typing import NamedTuple

import numpy as np

from projections.geography import PLACES, UFS, Place
from projections.messages import Message, shortened
from projections.municipal_codes import COUNT_IN_2010
from projections.readers.arrays import present
from projections.readers.checks.totals import totals_of
from projections.readers.files.grid import NOWHERE, excerpt
from projections.readers.labels.facets import Quantity
from projections.readers.observations import Observations, Taken
from projections.readers.report import Report, figure, filled, finding_at, name_of
from projections.tables import Codes, Floats, Ints

Known = Callable[[str], Mapping[int, float]]
"""Returns the known figures of a place, by year. There may be none, and 0 is none."""

# Factors between a table's median place and its known figure.
_FAR = 1.5  # revision 2018 has 1.2 times the people of revision 2024 in Amapá
_FAR_IF_DOUBTFUL = 1.15  # voters are about 0.75 of the people
_FAR_IF_DOUBTFUL_AND_FEW = 1.25  # and for births, however many the places
_FEW = 10
_FAR_IF_SHORT_OF_ITS_YEAR = 1.1  # for towns under a label in doubt
_SHORT, _SHORT_IN_DOUBT = 1.25, 1.05  # for a warning
_ODD = 3  # for a single place of a table that is right as a whole
_ANOTHER_MEASURE = 10  # a population is some seventy times its births
_DRIFT = 0.025  # added to the logarithm of each for every year to the nearest known figure
_PAST_GROWTH = 0.045  # the same, back in time: Rio Branco grew fourfold from 1970 to 2010
_REMOTE = 8  # years
_SETTLED = 2000  # before it, frontier towns grew tenfold and others were cut to a tenth
_FEWEST_PEOPLE = 500  # the smallest municipality has had about 770
_NEARLY_ALL = 0.9  # of a UF's municipalities

_OVERRIDE = Message("If you mean it, accept any size (--any-size).")
_OVERRIDDEN = Message("It was loaded all the same, as the operator asked.")
_UNNAMED = Message("Nothing in it says what it counts, so its size decides.")
_CHECK_UNIT = Message("Check that it counts everybody, and in people rather than thousands.")
_FAR_OFF = Message(
    "This table is far from the known {what}: {place} has {value} in {year}, and {known}. {cause}"
)


class _Sizes:
    """The known figures of some places, and of every UF after them."""

    def __init__(self, places: list[Place], known: Known) -> None:
        self.places = [*places, *UFS]
        ufs = {uf.code: len(places) + number for number, uf in enumerate(UFS)}
        self.uf_of = np.array([ufs.get(place.parent or "", -1) for place in self.places])
        figures = [known(place.code) for place in self.places]
        years = np.fromiter(chain([0], *figures), np.int64)  # year 0 stands for none
        self._years, columns = np.unique(years, return_inverse=True)
        self._values = np.zeros((len(figures), len(self._years)))
        rows = np.repeat(np.arange(len(figures)), list(map(len, figures)))
        self._values[rows, columns[1:]] = list(chain(*(each.values() for each in figures)))

    def nearest(self, places: Codes, year: int) -> tuple[Floats, Ints]:
        """Return each place's nearest known figure and its year. Both are 0 if there is none."""
        distances = np.where(self._values[places] > 0, np.abs(self._years - year), 9999)
        nearest = distances.argmin(axis=1)
        return self._values[places, nearest], self._years[nearest]


def _errors(values: Floats, year: int, known: Floats, known_years: Ints) -> Floats:
    """Return the log of each ratio to a known figure, less what the years between explain."""
    ratios = np.log(values / np.where(known > 0, known, values))
    drift = np.where((ratios < 0) & (year < known_years), _PAST_GROWTH, _DRIFT)
    drift *= np.where(known_years > 0, np.abs(year - known_years), 0)
    return np.asarray(np.sign(ratios) * np.maximum(np.abs(ratios) - drift, 0))


class _Pair(NamedTuple):
    """A figure beside the nearest known one."""

    place: Place
    year: int
    value: float
    known: float
    known_year: int
    error: float
    origin: int = NOWHERE

    @property
    def is_odd(self) -> bool:
        """Whether a place that is far off is worth a warning in a table that is right."""
        return self.place.code in PLACES or (self.year >= _SETTLED and abs(self.error) > log(_ODD))

    def far(self, quantity: Quantity, cause: Message) -> Message:
        known = Message("the nearest known figure is {known}, of {year}", year=self.known_year)
        known = known if self.known_year else Message("no municipality has under {least}")
        known = filled(known, known=round(self.known, 0), least=_FEWEST_PEOPLE)
        about = {"what": name_of(quantity), "place": self.place.names, "year": self.year}
        return filled(_FAR_OFF, **about, value=round(self.value, 0), known=known, cause=cause)


class _Year(NamedTuple):
    """One year of one table."""

    taken: Taken
    middle: _Pair  # the median place
    off: list[_Pair]  # the places that are far off, the lowest first
    doubtful: bool  # only its size can show that it counts everybody
    far: bool


def check_size(
    found: Observations,
    known: Known,
    report: Report,
    *,
    override: bool = False,
    quantity: Quantity = Quantity.POPULATION,
    trusting: bool = False,
) -> None:
    """Refuse each table whose median place is far from its known figure in some year.

    With `override` that is only a warning. With `trusting` it is too, for a table that names the
    right measure and has no label in doubt.
    """
    totals, sizes = totals_of(found, quantity), _Sizes(found.places, known)
    split = totals.take(totals.value > 0).split("table", "year", "restated")
    years = [year for own in split if (year := _compared(own, sizes))]
    vouched, judged = {year.taken for year in years if not year.far}, set[str]()
    for taken, middle, off, doubtful, is_far in (y for y in years if y.taken.file not in judged):
        # A table that is right in one year may go back to a boom town's beginnings.
        remote = middle.known_year and abs(middle.year - middle.known_year) >= _REMOTE
        excused = taken in vouched and remote and abs(middle.error) < log(_ANOTHER_MEASURE)
        far = middle.far(quantity, cause_of(taken))
        if is_far and not excused:
            judged.add(taken.file)
            if not (refused := doubtful or not trusting) and quantity is Quantity.POPULATION:
                far = _with_places(far, off)
            report_far(far, middle.origin, report, refused, override)
        elif middle.error < -log(_SHORT_IN_DOUBT if taken.doubt else _SHORT) and not excused:
            report.warning(far, middle.origin)  # it may be of a part
        elif odd := [pair for pair in off if pair.is_odd]:
            message = Message("In {year}, these places are far from their known figures: {places}.")
            both = (f"{figure(round(p.value))}, {figure(round(p.known))}" for p in odd)
            places = [f"{p.place.label} ({text})" for p, text in zip(odd, both, strict=True)]
            report.warning(message, odd[0].origin, year=middle.year, places=shortened(places))


def cause_of(taken: Taken) -> Message:
    """Return the likeliest reason why a table is of the wrong size."""
    if taken.doubt:
        return Message("“{text}” may be a part, or another measure.", text=excerpt(taken.doubt))
    return _UNNAMED if taken.unnamed else _CHECK_UNIT


def _compared(own: Observations, sizes: _Sizes) -> _Year | None:
    """Hold one year's figures of one table against the nearest known ones, if there are any.

    Municipalities of which nothing is known are compared by their sum with their UF, if nearly all
    are there, and else with the least that any municipality has.
    """
    year, taken, people = int(own.year[0]), own.used[0], own.quantity[0] == Quantity.POPULATION
    place, value, origin, ufs = own.place, own.value, own.origin, sizes.uf_of[own.place]
    known, known_year = sizes.nearest(place, year)
    unknown = (known == 0) & (ufs >= 0)
    for uf in present(ufs[unknown]):
        towns, whole = ufs == uf, sizes.nearest(np.array([uf]), year)
        total, fewest = value[towns].sum(), _NEARLY_ALL * COUNT_IN_2010[sizes.places[uf].code]
        if whole[0] and (towns.sum() >= fewest or _errors(total, year, *whole) > 0):
            summed = towns & unknown
            place[summed], value[summed], origin[summed] = uf, total, origin[towns][0]
            known[summed], known_year[summed] = whole
    small = unknown & (value < _FEWEST_PEOPLE)
    if people and not known.any() and 2 * small.sum() > unknown.sum():
        known[small] = _FEWEST_PEOPLE
    errors = _errors(value, year, known, known_year)
    order = np.flatnonzero(known)[np.argsort(errors[known > 0], kind="stable")]
    if not (count := len(order)):
        return None

    def pair(index: int) -> _Pair:
        numbers = (each[index].item() for each in (value, known, known_year, errors, origin))
        return _Pair(sizes.places[place[index]], year, *numbers)

    # Of two in the middle the nearer judges, so that one odd place of two is only odd.
    middle = min(map(pair, order[[(count - 1) // 2, count // 2]]), key=lambda p: abs(p.error))
    off = {each.place: each for each in map(pair, order[np.abs(errors[order]) > log(_FAR)])}
    short = bool(taken.doubt) and middle.error < 0
    limit = _FAR_IF_DOUBTFUL if people and count >= _FEW else _FAR_IF_DOUBTFUL_AND_FEW
    if short and people and middle.known_year == year and middle.place.code not in PLACES:
        limit = _FAR_IF_SHORT_OF_ITS_YEAR
    far = abs(middle.error) > log(limit if short or (taken.unnamed and people) else _FAR)
    return _Year(taken, middle, list(off.values()), short or taken.unnamed, far)


def _with_places(far: Message, off: list[_Pair]) -> Message:
    """Add the places that are far off, the largest first, since the table will be loaded."""
    off = sorted(off, key=lambda pair: -pair.known)
    places = shortened([f"{p.place.label} ({p.value / p.known - 1:+.0%})" for p in off])
    message = Message("{far} These populations are far from those on the site: {places}.")
    return filled(message, far=far, places=places)


def far_from_known(place: Place, year: int, people: float, known: Known) -> Message | None:
    """Say so if one population, which its owner calls one, is far from the known figure."""
    figures, years = _Sizes([place], known).nearest(np.array([0]), year)
    error = _errors(np.array([people]), year, figures, years).item()
    pair = _Pair(place, year, float(people), figures.item(), years.item(), error)
    return pair.far(Quantity.POPULATION, _CHECK_UNIT) if abs(error) > log(_FAR) else None


def report_far(far: Message, at: int | str, report: Report, refused: bool, override: bool) -> None:
    """Report a wrong size as a warning, or as a refusal that the operator may override."""
    if refused:
        far = Message("{far} {advice}", far=far, advice=_OVERRIDDEN if override else _OVERRIDE)
    report.add(finding_at(at, far, warn=override or not refused))
