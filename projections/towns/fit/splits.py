"""Carrying the municipalities that were created after t₀ back to it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from projections.methods.imputation import ceded
from projections.tables import Floats
from projections.towns.fit.columns import Column, Parent


class Split(NamedTuple):
    child: str
    parents: tuple[str, ...]
    year: int  # the first in which the files have them as separate places
    populations: Floats  # the parents', in that year
    gains: Floats  # the child's population in that year, by the parent it came from


def find_splits(
    children: Iterable[str], parentage: Sequence[Parent], columns: Sequence[Column]
) -> list[Split]:
    """Return the splits that the columns, all later than t₀, have figures for, the oldest first."""
    editions = sorted(columns, key=lambda e: (e.year, not e.heading.restated, -len(e.people)))
    by_child: dict[str, dict[str, float | None]] = {}
    for row in parentage:
        by_child.setdefault(row.child, {})[row.parent] = row.share
    splits = []
    for child in children:
        parents = by_child.get(child, {})
        having = (each for each in editions if all(each.people.get(c) for c in (child, *parents)))
        if parents and (edition := next(having, None)):
            populations = np.array([edition.people[parent] for parent in parents])
            weights = np.array(list(parents.values())) if all(parents.values()) else populations
            gains = edition.people[child] * (weights / weights.sum())
            splits.append(Split(child, tuple(parents), edition.year, populations, gains))
    return sorted(splits, key=lambda split: split.year)


def impute(first: dict[str, float], splits: Sequence[Split]) -> list[Split]:
    """Move each child's people out of its parents' counts. Return the splits that were made."""
    made = []
    for index, split in enumerate(splits):
        if not all(parent in first for parent in split.parents):
            continue
        # What a parent has left at t₀ still holds the other children of the same year.
        kept = split.populations.copy()
        for sibling in splits[index + 1 :]:
            for parent, gain in zip(sibling.parents, sibling.gains, strict=True):
                if sibling.year == split.year and parent in split.parents:
                    kept[split.parents.index(parent)] += gain
        moved = ceded(np.array([first[parent] for parent in split.parents]), kept, split.gains)
        for parent, people in zip(split.parents, moved.tolist(), strict=True):
            first[parent] -= people
        first[split.child] = float(moved.sum())
        made.append(split)
    return made
