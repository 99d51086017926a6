"""One place's effects between two years, as the command, the API and the pages give them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from projections.clocks.revision import Citation
from projections.geography import Place
from projections.messages import Message, Uncovered
from projections.methods.decomposition import (
    SCENARIOS,
    Decomposition,
    Effect,
    decline_begins,
    decompose,
)
from projections.methods.replication import LifeTableSource, Replication
from projections.methods.segments import whole
from projections.sheets import Sheet

METHOD = Citation("Decomposition of official population projections in Brazil", "Correa (2024)")

PUBLISHED = Message(
    "These figures are Table 1 of Correa (2024), for IBGE's revision 2018. "
    "Popclock did not compute them."
)
COMBINED = Message(
    "Migration and the residual are one: parting them takes the revision's net migration and "
    "its own life tables."
)
LIFE_TABLE_NOTES = {
    LifeTableSource.POOLED: Message("The life tables are the UFs', weighted by their populations."),
    LifeTableSource.DERIVED: Message(
        "The revision's life tables are not loaded. They are derived from its life expectancies, "
        "with Portugal's death rates of 2000 as the standard."
    ),
}
_SHARES = (*(effect.value for effect in Effect), "total")


@dataclass(frozen=True, eq=False)
class Drivers:
    place: Place
    revision: str
    base_year: int
    end_year: int
    base_population: int
    end_population: int
    people: Mapping[Effect, float]  # over the whole span
    decline_from: int | None  # over all the revision's years, whatever the span
    covered: tuple[int, int]  # the years that may be chosen
    life_tables: LifeTableSource | None = None
    migration_includes_residual: bool = False
    decomposition: Decomposition | None = None  # None for the paper's table

    @property
    def published(self) -> bool:
        return self.decomposition is None

    @property
    def change(self) -> float:
        if self.decomposition is None:
            return self.end_population - self.base_population
        return float(self.decomposition.official[-1] - self.decomposition.official[0])

    @property
    def effects(self) -> list[Effect]:
        """Those worth showing."""
        combined = self.migration_includes_residual
        return [effect for effect in Effect if not (combined and effect is Effect.RESIDUAL)]

    @property
    def notes(self) -> list[Message]:
        notes = [
            PUBLISHED if self.published else None,
            LIFE_TABLE_NOTES.get(self.life_tables) if self.life_tables else None,
            COMBINED if self.migration_includes_residual else None,
        ]
        return [note for note in notes if note]

    def percent(self, people: float) -> float:
        """Express a number of people in percent of the base population."""
        return _rounded(100 * people / self.base_population, 1 if self.published else 10)

    def summary(self) -> dict[str, Any]:
        return {
            "place": self.place.code,
            "name": self.place.name,
            "revision": self.revision,
            "base_year": self.base_year,
            "end_year": self.end_year,
            "base_population": self.base_population,
            "end_population": self.end_population,
            **self._effects(self.people, self.change),
            "decline_from": self.decline_from,
            "origin": "published" if self.published else "computed",
            "life_tables": self.life_tables and self.life_tables.value,
            "migration_includes_residual": self.migration_includes_residual,
            "notes": [str(note) for note in self.notes],
            "source": asdict(METHOD),
        }

    def years(self) -> list[dict[str, Any]]:
        """Return each year after the base, with the effects of the twelve months that end in it."""
        if self.decomposition is None:
            return []
        yearly = {effect: row.tolist() for effect, row in self.decomposition.yearly.items()}
        totals = self.decomposition.scenarios.T.tolist()
        return [
            {
                "year": self.base_year + step + 1,
                **self._effects(
                    {effect: row[step] for effect, row in yearly.items()},
                    totals[step + 1][0] - totals[step][0],
                ),
                "scenarios": dict(zip(SCENARIOS, map(whole, totals[step + 1]), strict=True)),
            }
            for step in range(self.end_year - self.base_year)
        ]

    def to_json(self) -> dict[str, Any]:
        return {**self.summary(), "years": self.years()}

    def _effects(self, people: Mapping[Effect, float], total: float) -> dict[str, Any]:
        values = {effect.value: people[effect] for effect in Effect} | {"total": total}
        return {
            **{name: self.percent(value) for name, value in values.items()},
            "people": {name: _rounded(value, 4) for name, value in values.items()},
        }


def span_sheet(all_drivers: Sequence[Drivers]) -> Sheet:
    """Return a sheet with one row for each place."""
    plain = ["place", "name", "revision", "base_year", "end_year"]
    plain += ["base_population", "end_population", "decline_from", "origin"]
    rows = [
        (*(row[key] for key in plain), *_cells(row), " ".join(row["notes"]))
        for row in (drivers.summary() for drivers in all_drivers)
    ]
    return Sheet("span", (*plain, *_EFFECT_COLUMNS, "notes"), rows, headings=_HEADINGS)


def years_sheet(all_drivers: Sequence[Drivers]) -> Sheet:
    """Return a sheet with one row for each place and year."""
    rows = [
        (each.place.code, each.revision, row["year"], *_cells(row), *row["scenarios"].values())
        for each in all_drivers
        for row in each.years()
    ]
    scenarios = (f"{name}_population" for name in SCENARIOS)
    return Sheet(
        "years",
        ("place", "revision", "year", *_EFFECT_COLUMNS, *scenarios),
        rows,
        headings=_HEADINGS,
    )


_EFFECT_COLUMNS = [f"{name}_{unit}" for unit in ("percent", "people") for name in _SHARES]
_NAMES = {
    "fertility": Message("Fertility"),
    "age_structure": Message("Age structure"),
    "mortality": Message("Mortality"),
    "migration": Message("Migration"),
    "residual": Message("Residual"),
    "total": Message("Total"),
}
_SCENARIO_NAMES = (
    Message("Official population (people)"),
    Message("Without the residual (people)"),
    Message("Without migration too (people)"),
    Message("With replacement fertility too (people)"),
    Message("With constant mortality too (people)"),
)
_HEADINGS = {
    "base_year": Message("Base year"),
    "end_year": Message("End year"),
    "base_population": Message("Population in the base year (people)"),
    "end_population": Message("Population in the end year (people)"),
    "decline_from": Message("Decline begins"),
    "origin": Message("Kind of figure"),
    "notes": Message("Sources and method"),
    **{f"{key}_percent": Message("{name} (% of the base)", name=n) for key, n in _NAMES.items()},
    **{f"{key}_people": Message("{name} (people)", name=n) for key, n in _NAMES.items()},
    **{f"{key}_population": name for key, name in zip(SCENARIOS, _SCENARIO_NAMES, strict=True)},
}


def _cells(row: dict[str, Any]) -> list[float]:
    return [*(row[name] for name in _SHARES), *(row["people"][name] for name in _SHARES)]


def _rounded(value: float, places: int) -> float:
    return round(value, places) + 0.0  # never a negative zero


@dataclass(frozen=True, slots=True)
class Years:
    """None is the revision's base year, or its last."""

    base: int | None = None
    end: int | None = None


@dataclass(frozen=True, eq=False)
class Replicated:
    """A place's replication, and its decomposition from the revision's base year to its last."""

    place: Place
    revision: str
    replication: Replication
    usual: Decomposition

    def drivers(self, years: Years) -> Drivers:
        replication = self.replication
        first, last = replication.first_year, replication.last_year
        end = last if years.end is None else years.end
        usual_base = self.usual.base_year if self.usual.base_year < end else first
        base = usual_base if years.base is None else years.base
        if not first <= base < end <= last:
            raise Uncovered(
                "Choose a base year and a later end year from {first} to {last}.",
                first=first,
                last=last,
            )
        if base == self.usual.base_year:
            found = Decomposition(base, self.usual.scenarios[:, : end - base + 1])
        else:
            found = decompose(replication, base, end)
        return Drivers(
            place=self.place,
            revision=self.revision,
            base_year=base,
            end_year=end,
            base_population=whole(found.official[0]),
            end_population=whole(found.official[-1]),
            people={effect: float(people[-1]) for effect, people in found.cumulative.items()},
            decline_from=decline_begins(replication.years, replication.totals),
            covered=(first, last),
            life_tables=replication.life_tables,
            migration_includes_residual=replication.net_migration is None,
            decomposition=found,
        )


def usual_decomposition(replication: Replication, base_year: int | None) -> Decomposition:
    """Decompose from the revision's base year, if it is among the years, to the end."""
    first, last = replication.first_year, replication.last_year
    inside = base_year is not None and first <= base_year < last
    return decompose(replication, base_year if base_year and inside else first, last)
