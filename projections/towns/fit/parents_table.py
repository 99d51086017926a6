"""The table that says which municipalities a new one was split from."""

import re

import numpy as np

from projections.clocks.shares import Parent
from projections.messages import Message
from projections.readers.files.grid import Cell, Grid, text_of
from projections.readers.labels.numbers import choose_notation
from projections.readers.labels.places import parse_municipality
from projections.readers.labels.vocabulary import quantity_in
from projections.readers.labels.words import label_of
from projections.readers.layout.row_kinds import Sheet
from projections.readers.reading import Reading
from projections.readers.report import filled

_PARENT = re.compile(r"\b(?:parents?|pai|mae|origem|origin|desmembrado|oriundo)\b")
_CHILD = re.compile(r"\b(?:child|new|novo|filho|place|municipality|municipio|code|cod|codigo)\b")
_SHARE = re.compile(r"share|weight|people|parcela|peso|pessoas|fracao")
_BETWEEN = re.compile(r" ?[;|+] ?|(?<=\d{6}),? (?=\d{6})")  # one cell may list several parents
_MOST_PARENTS = 20
_NO_CODE = Message("“{text}” does not name one municipality. Use its code.")
_NO_PARENT = Message(
    "{child} cannot be split from {parent}: a parent is another municipality of its UF."
)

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


def read_parents(sheet: Sheet, columns: Columns, reading: Reading) -> list[Parent]:
    (top, child_at, parent_at, share_at), grid, report = columns, sheet.grid, reading.report
    codes, parents = grid.codes[top + 1 :, share_at or 0], []
    shares = choose_notation(sheet.point[codes], sheet.comma[codes], counts=False)
    shares = np.full_like(shares, np.nan) if share_at is None else shares
    for row, share in enumerate(shares.tolist(), start=top + 1):
        cells, origins = grid.cells[row], grid.origin(row, np.arange(len(grid.cells[row])))
        if len(sheet.filled(row)) < 2 and not _code(cells[0], reading):
            continue  # a blank line or a note
        if share <= 0 or share == np.inf:
            message = Message("“{text}” is not a positive number.")
            report.error(message, origins[share_at], text=cells[share_at])
        if not (child := _code(cells[child_at], reading)):
            report.error(_NO_CODE, origins[child_at], text=cells[child_at])
        for text in _BETWEEN.split(text_of(cells[parent_at]), _MOST_PARENTS):
            if not (parent := _code(text, reading)):
                report.error(_NO_CODE, origins[parent_at], text=cells[parent_at])
            elif child and (problem := parentage_problem(child, parent)):
                report.error(problem, origins[parent_at])
            parents.append(Parent(child, parent, None if np.isnan(share) else share))
    weighed = {row.child for row in parents if row.share is not None}
    if uneven := next((r.child for r in parents if r.share is None and r.child in weighed), ""):
        message = Message("Give a share to every parent of {child}, or to none.", child=uneven)
        report.error(message, grid.origin(top, share_at))
    if not parents:
        report.warning(Message("This table of parents has no rows."), grid.origin(top, 0))
    return parents


def parentage_problem(child: str, parent: str) -> Message | None:
    sound = child != parent and child[:2] == parent[:2]
    return None if sound else filled(_NO_PARENT, child=child, parent=parent)


def _code(cell: Cell, reading: Reading) -> str:
    code, name, uf = parse_municipality(cell)
    if code:
        return code if uf else ""
    codes = reading.gazetteer.candidates(name, uf)
    return codes[0] if len(codes) == 1 else ""
