"""The ages of all of one UF's municipalities in one year.

Each municipality's share of its UF's births or deaths.

Where the people of a municipality stand in a table that is older than it.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from projections.methods.age_counts import AgeCounts, add_up
from projections.methods.carried_ages import Carry, Seed, fit_carries
from projections.methods.life_table import LifeTable, abridge
from projections.tables import Floats
from projections.towns.ages.tables import TownTable, is_nearly_whole
from projections.towns.fit.columns import Parent


class Parents:
    def __init__(self, parents: Iterable[Parent]) -> None:
        self._shares: dict[str, dict[str, float]] = {}
        for child, parent, share in parents:
            self._shares.setdefault(child, {})[parent] = share or 1.0

    def among(self, child: str, codes: Container[str]) -> dict[str, float]:
        """Return the child's parents that are in `codes`, with shares that add up to 1."""
        shares = {code: n for code, n in self._shares.get(child, {}).items() if code in codes}
        return {code: share / sum(shares.values()) for code, share in shares.items()}


_NOBODY = 0.5  # people; fewer are only rounding

TableSource = Callable[[], TownTable]
"""Gives a table when it is needed, so that a fit does not keep it in memory."""


@dataclass(frozen=True, eq=False)
class Carried:
    """The municipalities whose ages come from one table."""

    table: TableSource
    year: int  # the table's
    source: str
    carry: Carry
    codes: tuple[str, ...]
    totals: Floats

    @cached_property
    def rows(self) -> dict[str, int]:
        return {code: row for row, code in enumerate(self.codes)}


@dataclass(frozen=True, eq=False)
class UfAges:
    groups: list[Carried]  # the nearest table first
    parents: Parents
    whole: AgeCounts | None  # the revision's ages of the UF, where it has them
    total: float
    others: float  # people outside the groups

    def of_all(self) -> AgeCounts:
        """Return the UF's ages at its total: the revision's, or else its nearest table's."""
        counts = self.whole or add_up([self.groups[0].table().by_age])
        return AgeCounts(counts.ages, counts.people * (self.total / counts.total))

    def of(self, codes: Iterable[str]) -> Iterator[tuple[Carried, list[str], AgeCounts]]:
        """Yield each group that has some of `codes`, with those and their [town, sex, age]."""
        wanted = set(codes)
        for group in self.groups:
            if rows := sorted(group.rows[code] for code in wanted if code in group.rows):
                found = [group.codes[row] for row in rows]
                seed = _seed(group.table(), found, self.parents)
                yield group, found, group.carry.apply(seed, group.totals[rows])


def fit_uf(
    *,
    tables: Iterable[TableSource],
    towns: Mapping[str, float],
    total: float,
    year: int,
    uf_ages: Mapping[int, AgeCounts],
    parents: Parents,
) -> UfAges:
    """Fit the `towns` of a UF of `total` people, each from the first of `tables` that has it.

    Where `uf_ages` lacks the year, each town keeps its table's shares.
    """
    groups, left = [], dict(towns)
    for source in tables:
        table = source()
        if codes := [c for c in left if c in table.rows or parents.among(c, table.rows)]:
            totals = np.array([left.pop(code) for code in codes])
            carry = Carry.unchanged(table.by_age.ages)
            groups.append(Carried(source, table.year, table.source, carry, tuple(codes), totals))
        if not left:
            break
    others, whole = total - sum(float(group.totals.sum()) for group in groups), uf_ages.get(year)
    others = others if others > _NOBODY else 0.0
    if whole and groups:
        seeds = [
            Seed(
                _seed(group.table(), group.codes, parents),
                group.totals,
                uf_ages[min(uf_ages, key=lambda each: abs(each - group.year))],
            )
            for group in groups
        ]
        carries = fit_carries(seeds, whole, others)
        groups = [replace(g, carry=carry) for g, carry in zip(groups, carries, strict=True)]
    return UfAges(groups, parents, whole, total, others)


def _seed(table: TownTable, codes: Sequence[str], parents: Parents) -> AgeCounts:
    """Return the towns' rows. One that is newer than the table is a blend of its parents."""
    people = table.counts[[table.rows.get(code, 0) for code in codes]].astype(float)
    for row, code in enumerate(codes):
        if code not in table.rows:
            shares = parents.among(code, table.rows)
            theirs = table.counts[[table.rows[parent] for parent in shares]]
            weights = np.array([*shares.values()]) / theirs.sum(axis=(1, 2))
            people[row] = np.tensordot(weights * theirs.sum(), theirs, axes=1)
    return AgeCounts(table.by_age.ages, people)


YEARS_POOLED = 3  # of registrations: one year of a small town is mostly chance
_OLDEST_CHILD = 4
_LEAST = 0.5  # of what is expected

Weigh = Callable[[AgeCounts], Floats]
"""Turns people [..., sex, age] into a number [...] to which their events are proportional."""


@dataclass(frozen=True, eq=False)
class Shares:
    """In the order of the UF's municipalities."""

    values: Floats  # NaN where neither ages nor registrations are loaded
    registered: dict[int, Floats]  # by year: 1 for each town that has registrations in it, else 0


def young_children(counts: AgeCounts) -> Floats:
    """Return the children aged 0 to 4."""
    children = counts.regrouped(np.array([0, _OLDEST_CHILD + 1])).people[..., 0]
    return np.asarray(children.sum(axis=-1))


def expected_deaths(counts: AgeCounts, life_table: LifeTable) -> Floats:
    """Return the deaths in a year under a life table's rates, which are by [sex, single age]."""
    counts = counts.regrouped(np.intersect1d(counts.ages, life_table.ages))
    return np.asarray((counts.people * abridge(life_table, counts.ages).mx).sum(axis=(-2, -1)))


def shares_by_age(fitted: UfAges, codes: Sequence[str], weigh: Weigh) -> Floats:
    """Return each town's share of the UF's weight, or NaN where it has no ages."""
    weights: dict[str, float] = {}
    for _, found, counts in fitted.of(codes):
        weights.update(zip(found, weigh(counts).tolist(), strict=True))
    total = sum(weights.values())
    if weights and fitted.others:
        whole = float(weigh(fitted.of_all()))
        total += _left_over(whole - total, whole * fitted.others / fitted.total)
    return np.array([weights.get(code, np.nan) / (total or np.nan) for code in codes])


def divide_events(
    *,
    towns: Mapping[str, float],
    total: float,
    by_age: Floats,
    registered: Mapping[int, Sequence[TownTable]],
    uf_count: Callable[[int], float],
    parents: Parents,
) -> Shares:
    """Return the towns' shares of the registrations, and for a town with none its share `by_age`.

    `towns` has each one's people and `total` the UF's. `uf_count` gives the revision's events in a
    year, which are the whole where the registrations cover only part of the UF.
    """
    prior = np.where(np.isnan(by_age), np.array([*towns.values()]) / total, by_age)
    counts, wholes, known_in = np.zeros(len(towns)), np.zeros(len(towns)), {}
    for year, tables in registered.items():
        listed = {c: n for t in tables for c, n in zip(t.codes, t.counts.tolist(), strict=True)}
        own = _in_todays_borders(listed, towns, parents)
        known = ~np.isnan(own)
        if is_nearly_whole(tables[0].uf, len(listed)):
            whole = sum(listed.values()) / max(1 - prior[~known].sum(), _LEAST)
        else:
            whole = uf_count(year)
        counts[known] += own[known]
        wholes[known] += whole
        known_in[year] = known.astype(float)
    counted = wholes > 0
    shares = np.divide(counts, wholes, out=prior.copy(), where=counted)
    if not shares[counted].any():
        return Shares(by_age, {})
    expected = max(1 - float(prior[counted].sum()), 0.0)  # of the rest of the UF
    rest = _left_over(1 - float(shares[counted].sum()), expected)
    shares[~counted] *= rest / (expected or 1)
    shares /= shares[counted].sum() + rest
    return Shares(np.where(counted | ~np.isnan(by_age), shares, np.nan), known_in)


def _left_over(remainder: float, expected: float) -> float:
    """Return the remainder, kept near what is expected: a small one is mostly others' error."""
    return min(max(remainder, expected * _LEAST), expected / _LEAST)


def _in_todays_borders(
    listed: Mapping[str, float], towns: Mapping[str, float], parents: Parents
) -> Floats:
    """Return each town's count or NaN. A newer town takes its people's part of its parents'."""
    counts = {code: listed[code] for code in towns if code in listed}
    for child, people in towns.items():
        # TabNet gives a zero for the years before a town existed.
        if not counts.get(child) and (shares := parents.among(child, counts)):
            counts[child] = 0.0
            for parent, share in shares.items():
                moved = counts[parent] * people * share / (towns[parent] + people * share or 1)
                counts[parent] -= moved
                counts[child] += moved
    return np.array([counts.get(code, np.nan) for code in towns])
