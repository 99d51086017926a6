"""One place's children by stage over the years: ours or the paper's, and as a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from projections.clocks.revision import Citation
from projections.data import PUBLISHED, read_csv
from projections.geography import PLACES
from projections.messages import Message
from projections.methods.school_age import AGES, STAGES
from projections.municipal_codes import CAPITALS, municipality
from projections.sheets import Sheet, Value
from projections.tables import Floats, Table

STAGE_KEYS = tuple(stage.key for stage in STAGES)
AGE_KEYS = tuple(f"age_{age}" for age in range(AGES))

NO_MIGRATION = Message(
    "The method ignores migration: children are counted where their mothers lived when they "
    "were born."
)
SPLIT_RULE = Message(
    "Deaths at 15, 16 and 17 were given as an age group and shared equally among its ages: a "
    "fifth each of the deaths at 15-19."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """Whole people, NaN where unknown. The years are consecutive."""

    code: str  # the place's, or its name where it has none
    name: str
    first_year: int
    stages: Floats  # [year, stage]
    ages: Floats | None = None  # [year, age]; the paper prints none
    provisional_from: int | None = None  # the first cohort that still lacks late registrations
    split: bool = False  # deaths at 15-17 are shares of an age group's

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + len(self.stages))

    def is_provisional(self, year: int) -> bool:
        return self.provisional_from is not None and year >= self.provisional_from

    def known_stages(self) -> Table | None:
        """Return the stages from the first year that has one to the last, or None."""
        years = np.array(self.years)
        known = years[~np.isnan(self.stages).all(axis=1)]
        return Table(years, self.stages).between(known[0], known[-1]) if len(known) else None


def notes_on(every: Sequence[Series]) -> list[Message]:
    """Return the caveats that go with a series."""
    notes = [NO_MIGRATION]
    if recent := [series.provisional_from for series in every if series.provisional_from]:
        late = Message(
            "Births from {year} on may still lack late registrations, so the figures that "
            "include them are provisional.",
            year=min(recent),
        )
        notes.append(late)
    return [*notes, SPLIT_RULE] if any(series.split for series in every) else notes


def counts(values: Floats) -> list[list[int | None]]:
    """Convert a table of whole people to Python's numbers, with None where unknown."""
    unknown = np.isnan(values)
    cells = np.where(unknown, 0, values).astype(np.int64).astype(object)
    cells[unknown] = None
    rows: list[list[int | None]] = cells.tolist()
    return rows


def to_sheet(every: Sequence[Series], *, ages: bool = False) -> Sheet:
    """Return the series as a sheet. With `ages`, the single ages follow the stages."""

    def rows() -> Iterator[list[Value]]:
        for series in every:
            values = series.stages
            if ages:
                unknown = np.full((len(values), AGES), np.nan)
                values = np.hstack([values, unknown if series.ages is None else series.ages])
            for year, row in zip(series.years, counts(values), strict=True):
                split = series.split and row[len(STAGES) - 1] is not None
                flags = int(series.is_provisional(year)), int(split)
                yield [series.code, series.name, year, *row, *flags]

    figures = (*STAGE_KEYS, *AGE_KEYS) if ages else STAGE_KEYS
    columns = ["place", "name", "year", *figures, "provisional", "split_15_19"]
    return Sheet("school-age", columns, rows())


SLUG = "td-34"
TITLE = "Espirito Santo et al., Textos para Discussão n. 34"
CITATION = Citation(
    "Método de estimação da população em idade escolar baseado nos registros civis "
    "(Textos para Discussão n. 34)",
    "Espirito Santo, Soares, Matos, Cerqueira, Conceição, Barbosa",
)


def printed_series() -> list[Series]:
    """Return the paper's series: Brazil, regions, UFs and capitals, 2006-2021, ages 0-14."""
    capitals = (municipality(code, name) for code, name in CAPITALS.items())
    places = PLACES | {place.label: place for place in capitals}
    printed = read_csv(PUBLISHED / "school-age-2006-2021.csv")
    tables = {key: list(rows) for key, rows in groupby(printed, lambda row: row["place"])}
    return [
        Series(
            code=places[key].code,
            name=places[key].label,
            first_year=int(rows[0]["year"]),
            stages=np.array(
                [[float(row.get(stage) or "nan") for stage in STAGE_KEYS] for row in rows]
            ),
        )
        for key, rows in tables.items()
    ]
