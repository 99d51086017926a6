"""Observations in a dense array by place and year, which can say why a figure is missing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import SupportsInt

import numpy as np

from projections.messages import Message, Refusal
from projections.readers.arrays import arrange
from projections.readers.files.grid import NOWHERE
from projections.readers.observations import Observations
from projections.readers.report import Facts, Report, filled
from projections.tables import Codes, Ints, Mask

MAX_CELLS = 15_000_000  # 5,570 municipalities over 50 years of registration and of birth
_UNAVAILABLE = ("...", "..", "…")  # unlike X or a blank, these may mean a place not yet created
_NOT_AVAILABLE = Message("{what} are not available (“{text}”).")
_NO_FIGURE = {
    "": Message("{what} are missing: the cell is blank."),
    "X": Message("{what} are suppressed (“{text}”)."),
}


@dataclass(eq=False)
class Gaps:
    """A gap is a missing or impossible figure: an error, unless the user accepts empty results."""

    report: Report
    allowed: bool = False
    found: bool = False

    def add(self, mask: Mask, message: Message | None, about: Callable[..., Facts]) -> None:
        self.found |= bool(mask.any())
        self.report.each(mask, message, about, warn=self.allowed)


class Tally:
    """The arrays are [place, year, column]. The last column is of those who cannot be placed."""

    def __init__(
        self, found: Observations, years: Ints, keys: tuple[Codes, Codes], names: dict[int, Message]
    ) -> None:
        """`keys` has each figure's year and column, and `names` says what each column counts."""
        self.found, self.years, self._names = found, years, list(names.values())
        if (count := len(found.places)) * len(years) * len(names) > MAX_CELLS:
            raise Refusal(
                "{places} places from {first} to {last} are too many to hold at once. Check the "
                "years, or split the files by place.",
                places=count,
                first=int(years[0]),
                last=int(years[-1]),
            )
        self.at = arrange((found.place, range(count)), (keys[0], years), (keys[1], list(names)))
        self.listed: Mask = self.at >= 0
        self.counts = np.append(found.value, np.nan)[self.at]  # NaN where there is no figure
        unavailable = np.zeros(len(found) + 1, dtype=bool)
        for index in np.flatnonzero(np.isnan(found.value)).tolist():
            unavailable[index] = found.cell(index) in _UNAVAILABLE
        self.given: Mask = self.listed & ~unavailable[self.at]  # if only as a withheld figure

    def facts(self, place: int, year: int = 0, column: int = 0) -> Facts:
        """Say `what` a cell counts, and give the `fault` that it has if there is no figure.

        Where the table has no such cell, the origin is that of the place's nearest in time.
        """
        found, index, calendar_year = self.found, self.at[place, year, column], self.years[year]
        facts = {"place": found.places[place].label, "year": calendar_year, "origin": NOWHERE}
        facts["what"] = filled(self._names[column], **facts, later=calendar_year + column)
        if index >= 0:
            fault = _NO_FIGURE.get(str(found.cell(index)).upper(), _NOT_AVAILABLE)
            return found.facts(index) | facts | {"origin": found.origin[index], "fault": fault}
        if len(own := np.argwhere(self.listed[place])):
            facts["origin"] = found.origin[self.at[place, *own[np.abs(own[:, 0] - year).argmin()]]]
        return facts | {"fault": Message("{what} are missing. If there were none, write 0.")}

    def warn_of_unstated(self, report: Report) -> None:
        counts = np.nan_to_num(self.counts[:, :, -1]).astype(int)
        message, about = Message("{what} ({count}) were left out."), partial(self.facts, column=-1)
        report.each(counts > 0, message, about, warn=True, count=counts)


def within(present: Mask) -> Mask:
    """Return [place, year], true from each place's first true year to its last."""
    since = np.logical_or.accumulate(present, axis=1)
    return since & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]


def ends(present: Mask, years: Ints) -> tuple[Ints, Ints]:
    """Return each place's first true year, and its last."""
    return years[present.argmax(axis=1)], years[::-1][present[:, ::-1].argmax(axis=1)]


def span_text(first: SupportsInt, last: SupportsInt) -> str:
    return f"{int(first)}" if first == last else f"{int(first)}-{int(last)}"
