"""Which age groups cover every age exactly once."""

from collections.abc import Iterable
from itertools import pairwise
from math import inf

from projections.readers.cells.ages import AgeGroup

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
