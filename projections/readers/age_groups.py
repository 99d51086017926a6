"""Age groups as numbers, and which of them cover every age exactly once."""

from collections.abc import Iterable
from itertools import pairwise
from typing import SupportsInt

from projections.readers.cells.ages import AgeGroup

_YOUNGEST_OPEN_AGE = 70
_OPEN = 255  # the last age of an open group
_FERTILE_AGES = (15, 44)  # births by the mother's age must cover at least these
ALL_AGES = _OPEN  # the code of 0+
SOME_AGES = -2  # "the elderly", or several groups that a title lists


def age_code(age: AgeGroup) -> int:
    return age.first * 256 + (_OPEN if age.last is None else age.last)


def age_group(code: SupportsInt) -> AgeGroup:
    first, last = divmod(int(code), 256)
    return AgeGroup(first, None if last == _OPEN else last)


def age_text(age: AgeGroup) -> str:
    if age.last is None:
        return f"{age.first}+"
    return f"{age.first}" if age.first == age.last else f"{age.first}-{age.last}"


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
        groups = [
            *(AgeGroup(a, 0 if (a, b) == (0, 1) else a // 5 * 5 + 4) for a, b in pairwise(firsts)),
            groups[-1],
        ]
    first, last = groups[-1]
    if first == last and first >= _YOUNGEST_OPEN_AGE and (first % 5 == 0 or first >= 99):
        return [*groups[:-1], AgeGroup(first, None)]
    return [*groups[:-1], AgeGroup(first, first + 4)] if abridged and first == last else groups


def cover(groups: Iterable[AgeGroup], ages: AgeGroup, *, finest: bool = True) -> list[AgeGroup]:
    """Return the longest chain of groups that spans the ages, or the shortest. Empty if none."""
    chains: dict[int | None, list[AgeGroup]] = {ages.first: []}  # by the age that comes next
    for group in sorted(groups, key=lambda group: group.first):
        if group.first in chains:
            following = None if group.last is None else group.last + 1
            chain = [*chains[group.first], group]
            chains[following] = (max if finest else min)(
                chains.get(following, chain), chain, key=len
            )
    return chains.get(None if ages.last is None else ages.last + 1, [])


def first_gap(groups: list[AgeGroup], first: int) -> int:
    """Return the youngest age that no chain of groups from `first` reaches."""
    reached = {first}
    for group in sorted(groups, key=lambda group: group.first):
        if group.first in reached and group.last is not None:
            reached.add(group.last + 1)
    return max(reached)
