"""Carrying tables of ages to all of one state's municipalities in one year."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from projections.clocks.shares import FigureKind, Parent
from projections.methods.age_counts import AgeCounts, add_up
from projections.methods.carried_ages import Carry, Seed, fit_carries, like_the_whole
from projections.tables import Floats, Ints, Mask
from projections.towns.ages.tables import TownTable

_NOBODY = 0.5  # people; fewer are only rounding

TableSource = Callable[[], TownTable]
"""Gives a table when it is needed, so that a fit does not keep it in memory."""


class Parents:
    """Where the people of a municipality stand in a table that is older than it."""

    def __init__(self, parents: Iterable[Parent]) -> None:
        self._shares: dict[str, dict[str, float]] = {}
        for child, parent, share in parents:
            self._shares.setdefault(child, {})[parent] = share or 1.0

    def among(self, child: str, codes: Container[str]) -> dict[str, float]:
        """Return the child's parents that are in `codes`, with shares that add up to 1."""
        shares = {code: n for code, n in self._shares.get(child, {}).items() if code in codes}
        return {code: share / sum(shares.values()) for code, share in shares.items()}


@dataclass(frozen=True, eq=False)
class Group:
    """How some municipalities get their ages from one table."""

    table: TableSource
    year: int  # the table's
    credit: str
    carry: Carry
    official: bool  # they keep the table's cells, in the groups of `carry.table_ages`


@dataclass(frozen=True, eq=False)
class StateAges:
    """A state's municipalities in one year. It holds no cells, and works out those asked for."""

    codes: tuple[str, ...]
    totals: Floats  # [town]
    group_of: Ints  # [town]: its position in `groups`, or -1 where it has no ages
    groups: list[Group]  # the nearest table first
    parents: Parents
    whole: AgeCounts | None  # the revision's ages of the state, where it has them
    total: float  # the state's

    @cached_property
    def ages(self) -> Ints:
        """The finest groups that are known, up to the lowest of the tables' open ones."""
        each = [group.carry.ages for group in self.groups] or [np.array([0])]
        finest: Ints = reduce(np.union1d, each)
        return finest[finest <= int(min(ages[-1] for ages in each))]

    @property
    def official(self) -> Mask:
        """Which municipalities have their cells as published."""
        return np.array([*(group.official for group in self.groups), False])[self.group_of]

    @property
    def others(self) -> float:
        """The people of the state who live in no municipality that has ages."""
        others = self.total - float(self.totals[self.group_of >= 0].sum())
        return others if others > _NOBODY else 0.0

    @property
    def counts(self) -> AgeCounts:
        """All the municipalities, as `of` gives them."""
        return self.of(np.arange(len(self.codes)))

    def of(self, rows: Ints) -> AgeCounts:
        """Return some municipalities as [town, sex, age], unrounded. NaN where one has no ages."""
        numbers = self.group_of[rows]
        used = set(numbers.tolist())
        if len(used) == 1 and -1 not in used:  # as for one town, and for most whole states
            return self._carried(self.groups[used.pop()], rows)
        people = np.full((len(rows), 2, len(self.ages)), np.nan)
        for number in used - {-1}:
            own = numbers == number
            people[own] = self._carried(self.groups[number], rows[own]).people
        return AgeCounts(self.ages, people)

    def _carried(self, group: Group, rows: Ints) -> AgeCounts:
        return group.carry.apply(self.seed(group, rows), self.totals[rows]).regrouped(self.ages)

    def of_whole(self) -> AgeCounts:
        """Return the state's ages at its total: the revision's, or else its nearest table's."""
        counts = self.whole or add_up([self.groups[0].table().by_age])
        return AgeCounts(counts.ages, counts.people * (self.total / counts.total))

    def seed(self, group: Group, rows: Ints) -> AgeCounts:
        """Return the towns' rows of a table. One that is newer is a blend of its parents."""
        table = group.table()
        at = table.rows_of(tuple(map(self.codes.__getitem__, rows.tolist())))
        people = table.counts[at].astype(float)
        for index in (at < 0).nonzero()[0]:
            shares = self.parents.among(self.codes[rows[index]], table.rows)
            theirs = table.counts[[table.rows[parent] for parent in shares]]
            weights = np.array([*shares.values()]) / theirs.sum(axis=(1, 2))
            people[index] = np.tensordot(weights * theirs.sum(), theirs, axes=1)
        return AgeCounts(table.by_age.ages, people)


def carry_tables(
    tables: Iterable[TableSource],
    *,
    codes: tuple[str, ...],
    totals: Floats,
    total: float,
    year: int,
    state_ages: Mapping[int, AgeCounts],
    parents: Parents,
    exact: bool = True,
) -> StateAges:
    """Fit the towns of a state of `total` people, each from the first of `tables` that has it.

    An official table of the year itself stands as it is wherever a town's total is the table's.
    Where `totals` are not `exact`, or are NaN, yearly estimates stand whatever the totals are.
    Where `state_ages` lacks the year, each town keeps its table's shares.
    """
    totals, group_of, groups = totals.copy(), np.full(len(codes), -1), list[Group]()
    for source in tables:
        table = source()
        at = table.rows_of(codes)
        listed = np.where(at >= 0, table.totals[at], np.nan)
        newer = {row: parents.among(codes[row], table.rows) for row in np.flatnonzero(at < 0)}
        reached = at >= 0
        reached[[row for row in newer if newer[row]]] = True
        published = np.abs(listed - totals) < _NOBODY
        if not exact and table.kind is FigureKind.ESTIMATE:
            # A parent's row also has the people whom the clocks count in its child.
            shared = [code for row in newer if totals[row] > 0 for code in newer[row]]
            published = (at >= 0) & ~np.isin(codes, shared)
        published &= table.year == year and table.kind.is_official
        for official, own in ((True, published), (False, reached & ~np.isnan(totals))):
            if (own := own & (group_of < 0)).any():
                group_of[own], totals[own] = len(groups), (listed if official else totals)[own]
                carry = Carry.unchanged(table.by_age.ages)
                groups.append(Group(source, table.year, table.credit, carry, official))
        if (group_of >= 0).all():
            break
    state = StateAges(codes, totals, group_of, groups, parents, state_ages.get(year), total)
    return _fitted_to(state.whole, state, state_ages) if state.whole and groups else state


def _fitted_to(
    whole: AgeCounts, state: StateAges, state_ages: Mapping[int, AgeCounts]
) -> StateAges:
    """Make the towns add up to the state's ages. Published cells are only split by them."""
    groups = state.groups
    carries = [like_the_whole(group.carry.ages, whole, whole) for group in groups]
    if not all(group.official for group in groups):
        seeds, years = [], [*state_ages]
        for number, group in enumerate(groups):
            rows = np.flatnonzero(state.group_of == number)
            then = state_ages[years[np.abs(np.subtract(years, group.year)).argmin()]]
            seeds.append(Seed(state.seed(group, rows), state.totals[rows], then))
        fitted = fit_carries(seeds, whole, state.others)
        carries = [(carries if g.official else fitted)[n] for n, g in enumerate(groups)]
    carried = zip(groups, carries, strict=True)
    return replace(state, groups=[replace(group, carry=carry) for group, carry in carried])
