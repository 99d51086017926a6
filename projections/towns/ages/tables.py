"""One state's table by municipality, for one measure and year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from projections.clocks.shares import FigureKind
from projections.messages import Message
from projections.methods.age_counts import AgeCounts
from projections.municipal_codes import COUNT_IN_2010, uf_of
from projections.tables import Floats, Ints, Measure

AGES = Measure.POPULATION_BY_AGE
MEASURE_NAMES = {
    AGES: Message("People by sex and age"),
    Measure.BIRTHS: Message("Registered births"),
    Measure.DEATHS: Message("Registered deaths"),
}
MEASURES = tuple(MEASURE_NAMES)
REACH = 10  # years before and after its own for which a table is used
_NEARLY_ALL = 0.97  # of a UF's municipalities: an old table lacks the newest


@dataclass(frozen=True, eq=False, kw_only=True)
class TownTable:
    measure: Measure
    uf: str
    year: int
    codes: tuple[str, ...]
    counts: Floats  # [town], or [town, sex, age]; none is missing
    ages: Ints | None = None
    source: str  # the file's name
    kind: FigureKind = FigureKind.OTHER
    publisher: str = ""

    @property
    def credit(self) -> str:
        """The file's name, after its publisher where that is known."""
        return (
            f"{self.publisher} ({self.source.partition('/')[0]})" if self.publisher else self.source
        )

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.counts.reshape(len(self.codes), -1).sum(axis=1, dtype=float))

    @cached_property
    def rows(self) -> dict[str, int]:
        return {code: row for row, code in enumerate(self.codes)}

    def rows_of(self, codes: tuple[str, ...]) -> Ints:
        """Return the row of each of these municipalities, or -1."""
        if codes == self.codes:
            return np.arange(len(codes))
        return np.array([self.rows.get(code, -1) for code in codes])

    @property
    def by_age(self) -> AgeCounts:
        assert self.ages is not None
        return AgeCounts(self.ages, self.counts)

    def without(self, codes: Iterable[str]) -> "TownTable":
        """Return the table with no row for these municipalities."""
        dropped = set(codes)
        kept = [row for row, code in enumerate(self.codes) if code not in dropped]
        return replace(self, codes=tuple(self.codes[row] for row in kept), counts=self.counts[kept])


def spans(years: Iterable[int]) -> str:
    """Write rising years as their runs, such as `2014, 2021-2023`."""
    grouped = groupby(enumerate(years), lambda pair: pair[1] - pair[0])
    runs = ([year for _, year in numbered] for _, numbered in grouped)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def is_nearly_whole(uf: str, count: int) -> bool:
    """Tell whether a table with this many municipalities stands for its whole UF."""
    return count >= _NEARLY_ALL * COUNT_IN_2010[uf]


def split_by_uf(
    measure: Measure, year: int, codes: Sequence[str], counts: Floats, **about: Any
) -> list[TownTable]:
    """Return one table for each state among `codes`. `about` has the tables' other fields."""
    rows: dict[str, list[int]] = {}
    for row in np.argsort(codes).tolist():
        if uf := uf_of(codes[row]):
            rows.setdefault(uf, []).append(row)
    return [
        TownTable(
            measure=measure,
            uf=uf,
            year=year,
            codes=tuple(codes[row] for row in own),
            counts=counts[own],
            **about,
        )
        for uf, own in rows.items()
    ]
