"""Adds up each dimension that a command does not keep.

Its stated total is taken; or a complete set of its parts is added up; or the figures are refused.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from projections.messages import Message
from projections.readers.arrays import first_seen, group_ids, present
from projections.readers.labels.ages import (
    ALL_AGES,
    LAST_DAY,
    AgeGroup,
    cover,
    infant_days,
    span_to_cover,
)
from projections.readers.labels.facets import PART, UNSTATED, Dimension, Part, Quantity, Sex
from projections.readers.labels.numbers import why_unreadable
from projections.readers.observations import Observations, Request, Taken
from projections.readers.report import Facts, Report, filled, name_of, where
from projections.tables import Codes, Floats

_FACETS = {Dimension.COHORT: "cohort", Dimension.SEX: "sex", Dimension.AGE: "age"}
_TOTALS = {"age": ALL_AGES}  # the code of every other total is 0
_FEW_EVENTS = 30  # a row is taken to be left out as zero only beside one with no more than this
_MANY_GROUPS = 10  # of age, for one that the whole table lacks to be narrow
_COMPLETE_SETS = [
    {"urbana", "rural"},
    {"capital", "interior"},
    {"branca", "preta", "parda", "amarela", "indigena"},
    {"natural", "nao natural", "outra"},
    {"hospital", "domicilio", "via publica", "outro local"},
    {"coletada", "imputada"},
    {str(month * 100 + 1) for month in range(1, 13)},
]
_NAMES = {
    **dict.fromkeys(("age", Part.INFANT_AGE, Part.SOME_AGES), Message("age")),
    "sex": Message("sex"),
    "cohort": Message("year of birth"),
    Part.MONTH: Message("month"),
}
_NOT_EVERY = Message(
    "“{text}” is a part with no whole: the table has neither the total nor every {what}."
)
_NO_SET = Message(
    "“{text}” is a part with no whole: the table has neither the total nor a complete set of parts."
)
_NO_COUNT = Message(
    "{what}: “{text}” is not a count of people, which is a whole number from zero up."
)

_Way = tuple[list[int], list[int]]
"""Categories that count everybody once, and the unstated, who are added where there are any."""


def add_up(found: Observations, request: Request, report: Report) -> Observations:
    """Return one figure for each combination of the dimensions that the request keeps."""
    whole, lost, blame = _reduce(found, request, report, request.by_file)
    if request.by_file and len(np.unique(lost.file)) > 1:
        # One file may have the men and another the women.
        pooled, lost, blame = _reduce(lost, request, report, by_file=False)
        whole = whole.joined([pooled])
    if len(lost):
        _refuse_parts(set(whole.used), lost, blame, report)
    return _without_unreadable(whole, report)


def _codes(found: Observations, name: str) -> Codes:
    codes: Codes = found.parts[name] if name in found.parts else getattr(found, name)
    return codes


def _reduce(
    found: Observations, request: Request, report: Report, by_file: bool
) -> tuple[Observations, Observations, list[str]]:
    """Return the wholes, the parts that make none, and for each of these the dimension at fault."""
    keys = [found.quantity, found.place, found.year]
    keys += [getattr(found, name) for each, name in _FACETS.items() if each in request.keep]
    keys = [found.file, *keys] if by_file else keys
    keys = [*keys, found.restated] if request.restated else keys
    cells, size = group_ids(*keys)
    names = [*found.parts, *(name for each, name in _FACETS.items() if each not in request.keep)]
    names = [name for name in names if (_codes(found, name) != _TOTALS.get(name, 0)).any()]

    keys = [cells, *(_codes(found, name) for name in names)]
    kept = _without_repeats(found, keys, request, report)
    values, blame = found.value[kept], dict[int, str]()
    for number, name in enumerate(names):
        rest = group_ids(cells[kept], *(key[kept] for key in keys[number + 2 :]))
        kept, values, dropped = _add_parts(found, kept, name, rest, values)
        blame |= dict.fromkeys(dropped[first_seen(cells[dropped])[0]].tolist(), name)

    whole = found if len(kept) == len(found) and not names else found.take(kept)
    whole = replace(whole, value=values, parts={})
    for name in set(names) & set(_FACETS.values()):
        getattr(whole, name)[:] = _TOTALS.get(name, 0)
    lost = np.flatnonzero((np.bincount(cells[kept], minlength=size) == 0)[cells])
    blamed = set({cells[index]: index for index in blame}.values())  # the last word on each cell
    return whole, found.take(lost), [blame[n] if n in blamed else "" for n in lost.tolist()]


def _without_repeats(
    found: Observations, keys: list[Codes], request: Request, report: Report
) -> Codes:
    """Return the positions of the figures to keep: the first of those of the same thing."""
    ids, size = group_ids(*keys)
    every = np.arange(len(found))
    if size == len(found):
        return every
    firsts, order = np.empty(size, dtype=np.int64), np.isnan(found.value).argsort(kind="stable")
    firsts[ids[order[::-1]]] = order[::-1]
    first = firsts[ids]
    again = (first != every) & np.isfinite(found.value) & np.isfinite(found.value[first])
    apart = found.table != found.table[first]
    # One table may round another's figures.
    scales = np.array([taken.scale for taken in found.tables])[found.table]
    slack = np.maximum(scales, scales[first]) / 2 + 1e-6
    slack = np.where(found.quantity <= Quantity.MIGRATION, slack, rounding_of_rates(found.value))
    with np.errstate(invalid="ignore"):
        differs = again & (np.abs(found.value - found.value[first]) > np.where(apart, slack, 1e-9))

    def about(index: int) -> Facts:
        other = {"other": found.value[first[index]], "where": where(found.origin[first[index]])}
        return found.facts(index) | other

    report.each(differs, Message("{what}: {value} here, but {other} in {where}."), about)
    # Tables may overlap. Within one, equal births or deaths could as well be different people.
    again &= ~differs & ~apart
    if request.quantity in (Quantity.BIRTHS, Quantity.DEATHS):
        report.each(again, Message("{what}: given also in {where}. Keep one total."), about)
    else:
        message = Message("{what}: a duplicate of {where}. It was counted once.")
        report.each(again, message, about, warn=True)
    return np.flatnonzero((first == every) | np.isinf(found.value) & (len(keys) == 1))


def rounding_of_rates(rates: Floats) -> Floats:
    """Return by how much each rate may be off, since it may have been saved with three figures."""
    return 5e-3 * np.abs(rates) + 5e-4


def _add_parts(
    found: Observations, kept: Codes, name: str, groups: tuple[Codes, int], values: Floats
) -> tuple[Codes, Floats, Codes]:
    """Add up one dimension within each group of the kept figures.

    Returns a figure that stands for each whole, their values, and the figures that make no whole.
    """
    (ids, size), codes = groups, _codes(found, name)[kept]
    chosen, sums = np.full(size, -1), np.full(size, np.nan)
    ways, known = list(_ways(found, kept, name)), ~np.isnan(values)
    additive = found.quantity[kept] <= Quantity.MIGRATION
    said = _NAMES.get(name) or (Message("subgroup") if "group" in name else name.removeprefix(PART))
    # A total that has no figure gives way to parts that have.
    for eligible, (parts, unstated) in product((known, np.ones_like(known)), ways):
        if (chosen >= 0).all():
            break
        required = np.isin(codes, parts) & eligible & (chosen < 0)[ids]
        required &= additive | (not unstated)
        complete = np.bincount(ids[required], minlength=size) == len(parts)
        take = np.flatnonzero((required | (np.isin(codes, unstated) & known)) & complete[ids])
        sums[complete] = np.bincount(ids[take], values[take], size)[complete]
        for examples in (take[::-1], take[~np.isfinite(values[take])]):
            chosen[ids[examples]] = examples
        for table in present(found.table[kept[take]]) if unstated else ():
            found.tables[table].added.append(said)
    if (chosen < 0).any() and (parts := _sparse_parts(found, kept, name)):
        own = np.isin(codes, [*parts, UNSTATED]) & (chosen < 0)[ids]
        fewest = np.full(size, np.inf)
        np.fmin.at(fewest, ids[own], values[own])
        take = np.flatnonzero(own & (fewest <= _FEW_EVENTS)[ids])
        sums[ids[take]] = np.bincount(ids[take], values[take], size)[ids[take]]
        for examples in (take[::-1], take[~np.isfinite(values[take])]):
            chosen[ids[examples]] = examples
        sparse = Message("{name} (a row left out is zero)", name=said)
        for taken in (found.tables[table] for table in present(found.table[kept[take]])):
            taken.added[:] = [*(each for each in taken.added if each != said), sparse]
    done = chosen >= 0
    return kept[chosen[done]], sums[done], kept[~done[ids]]


def _sparse_parts(found: Observations, kept: Codes, name: str) -> list[int]:
    """Return the sexes or the ages of a table of events that may leave out its rows of zero.

    The table as a whole must have both sexes, or ages from the first to the last. In a few small
    towns nobody of some age may have died, but a mother's ages must have no gap.
    """
    quantities, sexes = present(found.quantity[kept]), [Sex.MALE, Sex.FEMALE]
    if quantities not in ([Quantity.BIRTHS], [Quantity.DEATHS]) or name not in ("sex", "age"):
        return []
    if name == "sex":
        return [*sexes] if np.isin(sexes, found.sex[kept]).all() else []
    groups = found.take(kept[first_seen(found.age[kept])[0]]).age_groups
    if quantities == [Quantity.BIRTHS]:
        whole = cover(groups, span_to_cover(groups, of_mothers=True)) == groups
    else:
        apart = all(group.end <= following.first for group, following in pairwise(groups))
        whole = len(groups) >= _MANY_GROUPS and apart and not (groups[0].first or groups[-1].last)
    return [group.code for group in groups] if whole else []


def _ways(found: Observations, kept: Codes, name: str) -> Iterator[_Way]:
    """Yield the ways to count everybody once with the categories at hand, the total first."""
    yield [_TOTALS.get(name, 0)], []
    if name == "sex":
        yield [Sex.MALE, Sex.FEMALE], [UNSTATED]
    elif name == "age":
        yield from _ways_by_age(found, kept)
    elif name != "cohort":
        used = set(present(found.parts[name][kept])) - {0, 1}
        codes = {each: code for each, code in found.categories.items() if code in used}
        days = {span: code for each, code in codes.items() if (span := infant_days(each))}
        chains = (cover(days, AgeGroup(0, LAST_DAY), finest=finest) for finest in (False, True))
        yield from (([days[span] for span in chain], [1]) for chain in chains if chain)
        if set(codes) in _COMPLETE_SETS:
            yield list(codes.values()), [1]


def _ways_by_age(found: Observations, kept: Codes) -> Iterator[_Way]:
    some = found.take(kept[first_seen(found.table[kept], found.age[kept])[0]])
    of_mothers = bool((found.quantity[kept] == Quantity.BIRTHS).all())
    chains = []
    for groups in (own.age_groups for own in (some, *some.split("table"))):  # each has its way
        span = span_to_cover(groups, of_mothers)
        chains += [tuple(cover(groups, span, finest=finest)) for finest in (False, True)]
    return (([each.code for each in chain], [UNSTATED]) for chain in dict.fromkeys(chains) if chain)


def _refuse_parts(used: set[Taken], lost: Observations, blame: list[str], report: Report) -> None:
    """Report the parts that make no whole. A table of only such, beside others, is just skipped."""
    files = {taken.file for taken in used}
    spare = np.array([each not in used and each.file in files for each in lost.tables])[lost.table]
    cells, size = group_ids(lost.quantity, lost.place, lost.year, lost.table)
    counted = np.bincount(cells, np.nan_to_num(lost.value, posinf=1) != 0, size) > 0
    faulty = np.array(list(map(bool, blame))) & counted[cells]
    for warn, own in ((False, faulty & ~spare), (True, faulty & spare)):
        report.each(own, None, lambda index: part_with_no_whole(lost, index, blame[index]), warn)


def part_with_no_whole(found: Observations, index: int, name: str) -> Facts:
    """Return the `fault` that a figure is of only some people, and the `origin` of that label."""
    facet = "age" if name == Part.SOME_AGES else name
    label = found.tables[found.table[index]].table.label(found.origin[index], facet)
    message = filled(_NOT_EVERY if name in _NAMES else _NO_SET, **label, what=_NAMES.get(name))
    if (quantity := Quantity(found.quantity[index])) in (Quantity.BIRTHS, Quantity.DEATHS):
        message = Message("{part} It holds {what}.", part=message, what=name_of(quantity))
    return {"fault": message, "origin": label["origin"]}


def _without_unreadable(whole: Observations, report: Report) -> Observations:
    """Report the cells that were needed and could not be read. In a rate that is a warning."""

    def about(index: int) -> Facts:
        return whole.facts(index) | {"fault": why_unreadable(whole.cell(index)) or _NO_COUNT}

    unreadable, counts = np.isinf(whole.value), whole.quantity <= Quantity.MIGRATION
    report.each(unreadable & counts, None, about)
    report.each(unreadable & ~counts, None, about, warn=True)
    return whole.take(~unreadable)


def totals_of(found: Observations, quantity: Quantity) -> Observations:
    """Return the figures of one quantity for both sexes and all ages, wherever there are such."""
    own = (found.quantity == quantity) & ~np.isnan(found.value)
    stated = own & (found.sex == Sex.BOTH) & (found.age == ALL_AGES) & (found.cohort == 0)
    if present(found.table[stated]) == present(found.table[own]):
        return found.take(stated)
    quiet = replace(found.take(own), tables=[replace(each, added=[]) for each in found.tables])
    return _reduce(quiet, Request(quantity, restated=True), Report(), by_file=True)[0]
