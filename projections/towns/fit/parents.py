"""Which municipalities a new one was split from: the table, and carrying it back to a knot."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from projections.clocks.shares import Parent
from projections.messages import Message
from projections.methods.imputation import ceded
from projections.readers.files.grid import Cell, Grid, text_of
from projections.readers.labels.numbers import choose_notation
from projections.readers.labels.places import parse_municipality
from projections.readers.labels.vocabulary import quantity_in
from projections.readers.labels.words import label_of
from projections.readers.layout.row_kinds import Sheet
from projections.readers.reading import TableReader
from projections.tables import Floats
from projections.towns.fit.columns import Column

_PARENT = re.compile(r"\b(?:parents?|pai|mae|origem|origin|desmembrado|oriundo)\b")
_CHILD = re.compile(r"\b(?:child|new|novo|filho|place|municipality|municipio|code|cod|codigo)\b")
_SHARE = re.compile(r"share|weight|people|parcela|peso|pessoas|fracao")
_BETWEEN = re.compile(r" ?[;|+] ?|(?<=\d{6}),? (?=\d{6})")  # one cell may list several parents
_MOST_PARENTS = 20
_NO_CODE = Message("“{text}” does not name one municipality. Use its code.")

Columns = tuple[int, int, int, int | None]
"""The row of the header, and the columns of the child, the parent and the share."""


def find_columns(grid: Grid) -> Columns | None:
    """Return the columns of a table of parents, or None for any other table."""
    for row, cells in enumerate(grid.cells[:20]):
        labels = [label if len(label) < 40 else "" for label in map(label_of, cells)]
        parents = [c for c, label in enumerate(labels) if _is_parent(label)]
        children = [c for c, each in enumerate(labels) if _CHILD.search(each) and c not in parents]
        shares = [c for c, label in enumerate(labels) if _SHARE.fullmatch(label)]
        if parents and children:
            return row, children[0], parents[0], shares[0] if shares else None
    return None


def _is_parent(header: str) -> bool:
    """Tell whether a header names the parent. "Births by the mother's residence" does not."""
    return bool(_PARENT.search(header)) and quantity_in(header) is None and "idade" not in header


def read_parents(sheet: Sheet, columns: Columns, reader: TableReader) -> list[Parent]:
    (top, child_at, parent_at, share_at), grid, report = columns, sheet.grid, reader.report
    codes, parents = grid.codes[top + 1 :, share_at or 0], []
    shares = choose_notation(sheet.point[codes], sheet.comma[codes], counts=False)
    shares = np.full_like(shares, np.nan) if share_at is None else shares
    for row, share in enumerate(shares.tolist(), start=top + 1):
        cells, origins = grid.cells[row], grid.origin(row, np.arange(len(grid.cells[row])))
        if len(sheet.filled(row)) < 2 and not _code(cells[0], reader):
            continue  # a blank line or a note
        if share <= 0 or share == np.inf:
            message = Message("“{text}” is not a positive number.")
            report.error(message, origins[share_at], text=cells[share_at])
        if not (child := _code(cells[child_at], reader)):
            report.error(_NO_CODE, origins[child_at], text=cells[child_at])
        for text in _BETWEEN.split(text_of(cells[parent_at]), _MOST_PARENTS):
            if not (parent := _code(text, reader)):
                report.error(_NO_CODE, origins[parent_at], text=cells[parent_at])
            elif child and (problem := Parent(child, parent).problem):
                report.error(problem, origins[parent_at])
            parents.append(Parent(child, parent, None if np.isnan(share) else share))
    weighed = {row.child for row in parents if row.share is not None}
    if uneven := next((r.child for r in parents if r.share is None and r.child in weighed), ""):
        message = Message("Give a share to every parent of {child}, or to none.", child=uneven)
        report.error(message, grid.origin(top, share_at))
    if not parents:
        report.warning(Message("This table of parents has no rows."), grid.origin(top, 0))
    return parents


def _code(cell: Cell, reader: TableReader) -> str:
    code, name, uf = parse_municipality(cell)
    if code:
        return code if uf else ""
    codes = reader.gazetteer.candidates(name, uf)
    return codes[0] if len(codes) == 1 else ""


class Cession(NamedTuple):
    """The people that a new municipality took from its parents."""

    child: str
    parents: tuple[str, ...]
    year: int  # the first in which the files have them as separate places
    populations: Floats  # the parents', in that year
    gains: Floats  # the child's population in that year, by the parent it came from


def find_cessions(
    children: Iterable[str], parentage: Sequence[Parent], columns: Sequence[Column]
) -> list[Cession]:
    """Return those that the columns, all later than t₀, have figures for, the oldest first."""
    editions = sorted(columns, key=lambda e: (e.year, not e.heading.restated, -len(e.people)))
    by_child: dict[str, dict[str, float | None]] = {}
    for row in parentage:
        by_child.setdefault(row.child, {})[row.parent] = row.share
    cessions = []
    for child in children:
        parents = by_child.get(child, {})
        having = (each for each in editions if all(each.people.get(c) for c in (child, *parents)))
        if parents and (edition := next(having, None)):
            populations = np.array([edition.people[parent] for parent in parents])
            weights = np.array(list(parents.values())) if all(parents.values()) else populations
            gains = edition.people[child] * (weights / weights.sum())
            cessions.append(Cession(child, tuple(parents), edition.year, populations, gains))
    return sorted(cessions, key=lambda cession: cession.year)


def impute(first: dict[str, float], cessions: Sequence[Cession]) -> list[Cession]:
    """Move each child's people out of its parents' counts. Return the cessions that were made."""
    made = []
    for index, cession in enumerate(cessions):
        if not all(parent in first for parent in cession.parents):
            continue
        # What a parent has left at t₀ still holds the other children of the same year.
        kept = cession.populations.copy()
        for sibling in cessions[index + 1 :]:
            for parent, gain in zip(sibling.parents, sibling.gains, strict=True):
                if sibling.year == cession.year and parent in cession.parents:
                    kept[cession.parents.index(parent)] += gain
        moved = ceded(np.array([first[parent] for parent in cession.parents]), kept, cession.gains)
        for parent, people in zip(cession.parents, moved.tolist(), strict=True):
            first[parent] -= people
        first[cession.child] = float(moved.sum())
        made.append(cession)
    return made
