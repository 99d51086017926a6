"""Reads ages and age groups, and finds the groups that cover every age exactly once."""

import re
from collections.abc import Iterable
from itertools import pairwise
from math import inf
from typing import NamedTuple, SupportsInt

from projections.geography import fold
from projections.readers.files.grid import Cell, text_of
from projections.readers.labels.words import strip_marks

OLDEST = 130
ALL_AGES = 255  # the code of 0+: an open group ends at this age
SOME_AGES = -2  # until it becomes `Part.SOME_AGES`


class AgeGroup(NamedTuple):
    first: int
    last: int | None  # included; None where the group is open

    @classmethod
    def of(cls, code: SupportsInt) -> "AgeGroup":
        first, last = divmod(int(code), 256)
        return cls(first, None if last == ALL_AGES else last)

    @property
    def code(self) -> int:
        """The number that stands for it in arrays."""
        return self.first * 256 + (ALL_AGES if self.last is None else self.last)

    @property
    def end(self) -> float:
        """The age that comes after it, which is infinity if it is open."""
        return inf if self.last is None else self.last + 1

    def __str__(self) -> str:
        end = "+" if self.last is None else f"-{self.last}" * (self.last > self.first)
        return f"{self.first}{end}"


_UNIT = r"(?: ?(?:anos?|years?|yrs?|a|y))?(?: de idade| old)?"
_SINGLE = re.compile(rf"(\d{{1,3}}){_UNIT}")
_RANGE = re.compile(rf"(?:de )?(\d{{1,3}}){_UNIT}(?: (?:(?:a|ate|to) )?|a)(\d{{1,3}}){_UNIT}")
_OPEN = re.compile(
    rf"(?:de )?(\d{{1,3}}){_UNIT} (?:(?:e|ou|and|or) )?(?:mais|over|more|older|plus|above){_UNIT}"
)
_UNDER = re.compile(rf"(?:menos|menor(?:es)?|under|less than)(?: de| que)? (\d{{1,3}}){_UNIT}")
_EUROSTAT = re.compile(r"Y(_LT|_GE|)(\d{1,3}(?:-\d{1,3})?)")
_INFANT = re.compile(
    r"(menos de |menor (?:de )?|under |less than )?(\d{1,3})(?: (?:a |to )?(\d{1,3}))? "
    r"(dia|day|mes|month)(?:e?s)?"
)
LAST_DAY = 364  # of the first year of life


def parse_age(cell: Cell) -> AgeGroup | None:
    """Read `7`, `00-04`, `5 a 9 anos`, `Menos de 1 ano`, `<1`, `90+`, `90 anos ou mais`."""
    text = strip_marks(text_of(cell))
    if re.fullmatch(r"\d(?:[.,]\d+)?[eE]\+?0?[012]", text):
        text = f"{float(text.replace(',', '.')):.6f}"
    if number := re.fullmatch(r"(-?\d+)(?:[.,](\d+))?", text):
        age = int(number[1])
        return AgeGroup(age, age) if 0 <= age <= OLDEST and not int(number[2] or 0) else None
    if coded := _EUROSTAT.fullmatch(text):
        text = {"_LT": "<", "_GE": ">=", "": ""}[coded[1]] + coded[2]
    text = re.sub(r"(?i)^(?:>=|≥|\+|acima de|mais de) ?(\d+)", r"\1+", text)
    label = re.sub(r"\bum\b", "1", fold(text.replace("+", " mais ").replace("<", " menos ")))
    if found := _SINGLE.fullmatch(label):
        group = AgeGroup(int(found[1]), int(found[1]))
    elif found := _RANGE.fullmatch(label):
        group = AgeGroup(int(found[1]), int(found[2]))
    elif found := _OPEN.fullmatch(label):
        group = AgeGroup(int(found[1]), None)
    elif found := _UNDER.fullmatch(label):
        group = AgeGroup(0, int(found[1]) - 1)
    else:
        return None
    return group if group.first < group.end and (group.last or group.first) <= OLDEST else None


def infant_days(cell: Cell) -> AgeGroup | None:
    """Return the days of life of `Menos de 7 dias`, `7 a 27 dias` or `2 meses`."""
    found = _INFANT.fullmatch(fold(strip_marks(text_of(cell))))
    if not found:
        return None
    unit = 1 if found[4] in ("dia", "day") else 30
    first, end = (0, int(found[2])) if found[1] else (int(found[2]), int(found[3] or found[2]) + 1)
    if (first * unit >= 360 and unit > 1) or not first < end <= (LAST_DAY + 1) // unit:
        return None
    # Twelve months of 30 days fall short of the year, so the last one takes the rest.
    return AgeGroup(first * unit, LAST_DAY if end * unit == 360 else end * unit - 1)


_YOUNGEST_OPEN_AGE = 70
_FERTILE_AGES = (15, 44)  # births by the mother's age must cover at least these


def span_to_cover(groups: list[AgeGroup], of_mothers: bool) -> AgeGroup:
    """Return the ages that these groups must cover to count everybody."""
    if not (of_mothers and groups):
        return AgeGroup(0, None)
    lasts = [group.last for group in groups]
    first = min(_FERTILE_AGES[0], *(group.first for group in groups))
    return AgeGroup(first, None if None in lasts else max([_FERTILE_AGES[1], *filter(None, lasts)]))


def implied_groups(groups: list[AgeGroup]) -> list[AgeGroup]:
    """Read bare first ages as groups: in 0, 1, 5, 10 … 90, the 5 is 5-9 and the 90 is 90+.

    `groups` are in order. So is the result, one for each.
    """
    if len(groups) < 2 or any(group.last != group.first for group in groups[:-1]):
        return groups
    firsts = [group.first for group in groups]
    abridged = all(first % 5 == 0 or first == 1 for first in firsts) and len(firsts) > 2
    if abridged:
        wide = (AgeGroup(a, 0 if (a, b) == (0, 1) else a // 5 * 5 + 4) for a, b in pairwise(firsts))
        groups = [*wide, groups[-1]]
    first, last = groups[-1]
    if first == last and first >= _YOUNGEST_OPEN_AGE and (first % 5 == 0 or first >= 99):
        return [*groups[:-1], AgeGroup(first, None)]
    return [*groups[:-1], AgeGroup(first, first + 4)] if abridged and first == last else groups


def _chains(groups: Iterable[AgeGroup], first: int, finest: bool) -> dict[float, list[AgeGroup]]:
    """Return the chains of groups from an age, by the age that comes after each."""
    chains: dict[float, list[AgeGroup]] = {first: []}
    for group in sorted(groups, key=lambda group: group.first):
        if group.first in chains:
            chain = [*chains[group.first], group]
            best = chains.get(group.end, chain)
            chains[group.end] = (max if finest else min)(best, chain, key=len)
    return chains


def cover(groups: Iterable[AgeGroup], ages: AgeGroup, *, finest: bool = True) -> list[AgeGroup]:
    """Return the longest chain of groups that spans the ages, or the shortest. Empty if none."""
    return _chains(groups, ages.first, finest).get(ages.end, [])


def first_gap(groups: list[AgeGroup], first: int) -> int:
    """Return the youngest age that no chain of groups from `first` reaches."""
    return int(max(_chains(groups, first, finest=True).keys() - {inf}))
