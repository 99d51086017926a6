"""The lab's settings as the address holds them, one run under them, and its sliders."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from django.utils.translation import gettext

from popclock.site.links import link
from projections import formats
from projections.clocks.catalog import Catalog
from projections.clocks.instants import to_datetime
from projections.clocks.revision import LoadedRevision
from projections.drivers.report import Replicated
from projections.drivers.selectors import best_replicated, places_with_tables, revisions_with_tables
from projections.geography import BRAZILIAN_PLACES, HOME, Place
from projections.messages import Message, Refusal, Uncovered
from projections.methods.replication import Replication
from projections.methods.what_if import Changes, Course, official_course, what_if
from projections.sheets import Sheet, Value


@dataclass(frozen=True, slots=True)
class Range:
    name: str  # in the address
    low: float
    high: float
    step: float = 1  # of the slider; the address takes any value, or any whole one if this is 1
    default: float = 0
    clips: bool = False  # whether a value out of range is taken as the nearest, or refused

    def read(self, query: Mapping[str, str]) -> float:
        text = query.get(self.name, "").strip()
        try:
            value = float(text.replace(",", ".").replace("−", "-")) if text else self.default
        except ValueError:
            value = math.nan
        if self.clips:
            value = min(max(value, self.low), self.high)
        if not self.low <= value <= self.high or (self.step == 1 and value % 1):
            limits = {"name": self.name, "low": f"{self.low:g}", "high": f"{self.high:g}"}
            if self.step == 1:
                raise Refusal("“{name}” must be a whole number from {low} to {high}.", **limits)
            raise Refusal("“{name}” must be a number from {low} to {high}.", **limits)
        return round(value, 4) + 0.0

    def nearest(self, value: float) -> float:
        """Return the nearest position of the slider."""
        return round(min(max(round(value / self.step) * self.step, self.low), self.high), 4)


FERTILITY = Range("fertility", -1, 1.5, 0.05)  # children for each woman
LIFE_EXPECTANCY = Range("life_expectancy", -10, 10, 0.5)  # years
MIGRATION = Range("migration", -10, 10, 0.25)  # people a year for 1,000 inhabitants
OVER = Range("over", 1, 40, default=10)  # years


@dataclass(frozen=True, slots=True)
class Settings:
    changes: Changes
    year: int  # of the pyramid
    ranges: Mapping[str, Range]

    @classmethod
    def read(cls, query: Mapping[str, str], found: Replicated, this_year: int) -> Self:
        """Read the settings from a query, or refuse with the setting and its range.

        An address that changes something must mean the same in any year, so without `start` its
        changes run from the revision's base year. An untouched lab offers this year.
        """
        first, last = found.replication.first_year, found.replication.last_year
        moved = any(each.read(query) for each in (FERTILITY, LIFE_EXPECTANCY, MIGRATION))
        begins = found.usual.base_year if moved else min(max(this_year, first), last - 1)
        carried = bool(query.get("carried"))  # from a revision that may have other years
        start = Range("start", first, last - 1, default=begins, clips=carried)
        year = Range("year", first, last, default=last, clips=carried)
        changes = Changes(
            start=int(start.read(query)),
            over=int(OVER.read(query)),
            fertility=FERTILITY.read(query),
            life_expectancy=LIFE_EXPECTANCY.read(query),
            migration=MIGRATION.read(query),
        )
        ranges = (FERTILITY, LIFE_EXPECTANCY, MIGRATION, start, OVER, year)
        return cls(changes, int(year.read(query)), {each.name: each for each in ranges})

    @property
    def values(self) -> dict[str, float]:
        """By their names in the address."""
        return {
            name: self.year if name == "year" else getattr(self.changes, name)
            for name in self.ranges
        }


_COURSES = {"reference": Message("In the projection"), "scenario": Message("Your scenario")}
_MEASURES = {
    "population": Message("population (people)"),
    "total_fertility": Message("fertility (children per woman)"),
    "male_life_expectancy": Message("men's life expectancy (years)"),
    "female_life_expectancy": Message("women's life expectancy (years)"),
    "net_migration": Message("net migration (people)"),
    "males": Message("men (people)"),
    "females": Message("women (people)"),
}
_HEADINGS = {
    f"{course}_{measure}": Message("{one}: {other}", one=one, other=other)
    for course, one in _COURSES.items()
    for measure, other in _MEASURES.items()
}


@dataclass(frozen=True, eq=False)
class Trial:
    place: Place
    revision: LoadedRevision
    named_revision: str  # empty where the address leaves the choice to us
    settings: Settings
    official: Course
    scenario: Course
    replication: Replication

    @classmethod
    def of(cls, catalog: Catalog, query: Mapping[str, str]) -> Self:
        name, slug = query.get("place", "").strip(), query.get("revision", "").strip()
        place = catalog.places.find(name or _default_place(catalog, slug))
        if place in BRAZILIAN_PLACES and not revisions_with_tables(catalog, place):
            raise Uncovered(
                "The lab needs IBGE's tables by age for {place}, which this site has yet to load.",
                place=place.names,
            )
        found = best_replicated(catalog, place, slug)
        replication = found.replication
        this_year = to_datetime(int(time.time()), catalog.revision(found.revision).basis).year
        settings = Settings.read(query, found, this_year)
        try:
            scenario = what_if(replication, settings.changes)
        except ValueError:
            raise Refusal("No life table gives that life expectancy. Move it less.") from None
        return cls(
            place=place,
            revision=catalog.revision(found.revision),
            named_revision=slug and found.revision,
            settings=settings,
            official=official_course(replication),
            scenario=scenario,
            replication=replication,
        )

    def link(self, **changes: float | str) -> str:
        """Return the lab's address under these settings. Zero or an empty text leaves one out."""
        given = {"place": self.place.code, "revision": self.named_revision}
        written = {
            name: value if isinstance(value, str) or not value else f"{value:g}"
            for name, value in {**given, **self.settings.values, **changes}.items()
        }
        return link("/lab", **written)

    def years_sheet(self) -> Sheet:
        """Return a sheet by year. A row's rates are of the twelve months that end in its year."""
        courses = {"reference": self.official, "scenario": self.scenario}
        columns: dict[str, list[Value]] = {"year": self.official.years.tolist()}
        for name, course in courses.items():
            columns[f"{name}_population"] = [round(people) for people in course.totals.tolist()]
        for name, course in courses.items():
            males, females = course.life_expectancy.T.round(2).tolist()
            columns |= {
                f"{name}_total_fertility": [None, *course.total_fertility.round(4).tolist()],
                f"{name}_male_life_expectancy": [None, *males],
                f"{name}_female_life_expectancy": [None, *females],
                f"{name}_net_migration": [None, *map(round, course.net_migration.tolist())],
            }
        return Sheet(
            "years", list(columns), zip(*columns.values(), strict=True), headings=_HEADINGS
        )

    def ages_sheet(self) -> Sheet:
        """Return a sheet of the pyramid's year, by single age. The last age is open."""
        year = self.settings.year
        index = year - int(self.official.years[0])
        columns = (*self.official.population[index], *self.scenario.population[index])
        rows = [
            (year, age, *map(round, people))
            for age, people in enumerate(zip(*(each.tolist() for each in columns), strict=True))
        ]
        names = [f"{c}_{sex}" for c in ("reference", "scenario") for sex in ("males", "females")]
        return Sheet("ages", ("year", "age", *names), rows, headings=_HEADINGS)

    def settings_sheet(self) -> Sheet:
        about = {"place": self.place.code, "revision": self.revision.slug}
        return Sheet("settings", ("setting", "value"), (about | self.settings.values).items())


def _default_place(catalog: Catalog, revision: str) -> str:
    if revision:
        return catalog.revision(revision).scope
    return next((place.code for place in places_with_tables(catalog)), HOME)


_REPLACEMENT = 2.1  # children for each woman, as it is usually rounded


@dataclass(frozen=True, slots=True)
class Slider:
    name: str
    label: str
    unit: str
    low: str  # these four as HTML wants them, with a decimal point
    high: str
    step: str
    value: str
    shown: str  # empty where nothing is changed
    decimals: int | None  # None for a year or a count, which has no sign
    outcome: str  # what the assumption comes to in the last year


def sliders(trial: Trial) -> dict[str, Slider]:
    courses, last = (trial.official, trial.scenario), int(trial.official.years[-1])

    def outcome(template: str, before: str, after: str) -> str:
        figures = before if before == after else f"{before} → {after}"
        return template % {"figures": figures, "year": last}

    def slider(name: str, label: str, unit: str, decimals: int | None, result: str = "") -> Slider:
        limits, value = trial.settings.ranges[name], trial.settings.values[name]
        low, high, step, now = (f"{n:g}" for n in (limits.low, limits.high, limits.step, value))
        shown = now if decimals is None else formats.signed(value, decimals) if value else ""
        return Slider(name, label, unit, low, high, step, now, shown, decimals, result)

    children = outcome(
        gettext("%(figures)s children per woman in %(year)s"),
        *(formats.number(each.total_fertility[-1], 2) for each in courses),
    )
    years_of_life = outcome(
        gettext("%(figures)s years at birth in %(year)s"),
        *(formats.number(each.life_expectancy[-1].mean(), 1) for each in courses),
    )
    before, after = (each.net_migration[-1] for each in courses)
    if trial.replication.net_migration is None:  # the level would be partly our own residual
        added = _two_digits(after - before)
        migrants = outcome(gettext("%(figures)s net migrants added in %(year)s"), added, added)
        if not trial.settings.changes.migration:
            migrants = gettext("As in the projection")
    else:
        template = gettext("%(figures)s net migrants in %(year)s")
        migrants = outcome(template, _two_digits(before), _two_digits(after))
    made = (
        slider("fertility", gettext("Fertility"), gettext("per woman"), 2, children),
        slider("life_expectancy", gettext("Life expectancy"), gettext("years"), 1, years_of_life),
        slider("migration", gettext("Migration"), gettext("per 1,000 a year"), 2, migrants),
        slider("start", gettext("The changes start after"), "", None),
        slider("over", gettext("Years until they are complete"), "", None),
        slider("year", gettext("Year of the pyramid"), "", None),
    )
    return {each.name: each for each in made}


def presets(trial: Trial) -> list[tuple[str, str, bool]]:
    """Return each preset's label and address, and whether it is the one shown."""
    to_replacement = FERTILITY.nearest(_REPLACEMENT - float(trial.official.total_fertility[-1]))
    unmoved = {"fertility": 0.0, "life_expectancy": 0.0, "migration": 0.0}
    choices = {
        gettext("Nothing moved"): unmoved,
        gettext("Replacement fertility"): unmoved | {"fertility": to_replacement},
        gettext("Fewer births"): unmoved | {"fertility": -0.5},
        gettext("Longer lives"): unmoved | {"life_expectancy": 5},
        gettext("More arrivals"): unmoved | {"migration": 5},
        gettext("More departures"): unmoved | {"migration": -5},
    }
    return [
        (label, trial.link(**values), values.items() <= trial.settings.values.items())
        for label, values in choices.items()
    ]


def _two_digits(people: float) -> str:
    whole = round(float(people))
    return formats.signed(round(whole, min(0, 2 - len(str(abs(whole))))))
