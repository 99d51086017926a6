"""Turns a table into observations: gives each figure its labels, and reads it."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from projections.geography import Kind, fold
from projections.messages import Finding, Message
from projections.readers.arrays import group_ids, present
from projections.readers.files.grid import distinct, text_of
from projections.readers.labels.ages import ALL_AGES, SOME_AGES
from projections.readers.labels.dates import NEW_YEAR
from projections.readers.labels.facets import (
    COUNTS,
    PART,
    TOTAL,
    Dimension,
    Facets,
    Part,
    Quantity,
    Sex,
)
from projections.readers.labels.headers import is_central, names_variants
from projections.readers.labels.numbers import choose_notation
from projections.readers.layout.axes import Axis
from projections.readers.layout.row_kinds import CellKind
from projections.readers.layout.tables import Table
from projections.readers.layout.titles import DOUBT
from projections.readers.observations import ARRAYS, Observations, Request, Taken
from projections.readers.report import Report, filled, finding_at, name_of
from projections.tables import Codes, Floats, Mask

UNSAID = -9
_MID_YEAR, _YEAR_END = 701, 1231  # days, as in `cells.dates`
_NOISE = 1e-6  # people: what floating-point sums leave in a count
_DAYS = {
    _MID_YEAR: Message("1 July"),
    _YEAR_END: Message("31 December"),
    NEW_YEAR: Message("1 January"),
}


def facet_of(table: Table, name: str, default: int = UNSAID) -> Codes:
    """Return one facet of every figure, in an array that broadcasts against them.

    An axis wins over the heading, and the more specific axis over the others. But `Total` in one
    axis does not undo `Homens` in another.
    """
    said = [heading.said.get(name) for heading in table.headings]
    found = np.array([default if each is None else each for each in said], dtype=np.int32)
    found = found[table.heading_codes] if len(set(said)) > 1 else found[:1, None]
    by_label = (([getattr(s, name, None) for s in a.said], a) for a in table.saying(name)[::-1])
    stated = [a.spread((UNSAID if v is None else v for v in own), np.int32) for own, a in by_label]
    for own in stated:
        found = np.where(own == UNSAID, found, own)
    for own in stated if name == "sex" and len(stated) > 1 else ():
        found = np.where((own == UNSAID) | (own == Sex.BOTH), found, own)
    return found


def has_central_variant(table: Table) -> bool:
    """Whether a table has the estimates or the main variant of a projection that has several."""
    return any(
        is_central(c) for a in table.having(None) if names_variants(a.name) for c in a.labels
    )


def measure_of(taken: Taken, request: Request, central: bool = False) -> tuple[Codes, Mask]:
    """Return the quantity of each figure, and which figures the request is for.

    With `central`, only the main variant is wanted, which may be on another sheet.
    """
    table, asked = taken.table, [request.quantity, *request.also, UNSAID]
    quantity = facet_of(table, "quantity")
    wanted = np.broadcast_to(np.isin(quantity, asked), table.shape).copy()
    phrases = [axis for axis in table.axes if axis.is_phrases and len(axis.labels) > 1]
    # Beside figures whose labels are understood, those with unknown labels are something else.
    named = _any(phrases, lambda said: said.quantity is not None)
    understood = named | ~_any(phrases, lambda said: said.words)
    if (understood & (quantity != Quantity.OTHER)).any():
        wanted &= understood
    # Beside a column of years, headers with a year repeat it. Elsewhere the others are their sums.
    dating = [axis for axis in table.saying("year") if axis.is_phrases]
    if len(dating) == 1 and dating[0] in phrases:
        dated = _any(dating, lambda said: said.year)
        wanted &= ~dated if table.having(Dimension.YEAR) and not dated.all() else dated
    wanted &= ~_beside_total(table)
    for axis in (axis for axis in phrases if not axis.down):
        # Beside "Births", "Births by women aged 15 to 19" need not be understood.
        labels = [
            said for said in axis.said if said and said.quantity not in (None, Quantity.OTHER)
        ]
        whole = (s for s in labels if not (s.words or s.parts or s.sex) and s.age is None)
        stated = {(said.quantity, said.year) for said in whole}
        wanted &= ~axis.spread(
            bool(s and s.words and (s.quantity, s.year) in stated) for s in axis.said
        )
    for axis in (axis for axis in table.having(None) if central and names_variants(axis.name)):
        wanted &= axis.spread(map(is_central, axis.labels))
        taken.leave_out(label for label in axis.labels if not is_central(label))
    taken.unnamed = bool((wanted & (quantity == UNSAID)).any())
    for axis in (axis for axis in phrases if axis.down):
        used = set(present(axis.codes[wanted.any(axis=1), 0]))
        taken.leave_out(label for code, label in enumerate(axis.labels) if code not in used)
    if wanted.any():
        taken.leave_out(map(table.block.name_of, table.columns[~wanted.any(axis=0)]))
    unwanted = (h for h in table.headings if h.said.get("quantity") not in (None, *asked))
    taken.leave_out(heading.lines["quantity"].text for heading in unwanted if not named.any())
    return np.where(quantity == UNSAID, int(request.quantity), quantity), wanted


def _beside_total(table: Table) -> Mask:
    """Return the columns that no label tells from a total's, as `recenseada` beside `Total`."""
    across = [axis for axis in table.axes if not axis.down]
    totals = _any([axis for axis in across if axis.is_phrases], lambda said: said.total)
    if totals.all() or not totals.any():
        return np.zeros((1, 1), dtype=bool)

    def meaning(said: Facets | None) -> Facets | None:
        # A total need not repeat the measure, nor say that it was counted or estimated.
        if said and said.quantity is Quantity.POPULATION:
            said = said._replace(quantity=None, restated=said.restated or None)
        return said and said._replace(total=False)

    keys = (distinct(map(meaning, a.said))[1][a.codes] if a.is_phrases else a.codes for a in across)
    ids = group_ids(*(key.ravel() for key in keys))[0][None, :]
    return np.asarray(np.isin(ids, ids[totals]) & ~totals)


def _any(axes: list[Axis], test: Callable[[Facets], object]) -> Mask:
    """Return which figures have a label that passes the test, on any of the axes."""
    passed = (axis.spread(bool(said and test(said)) for said in axis.said) for axis in axes)
    return reduce(np.logical_or, passed, np.zeros((1, 1), dtype=bool))


class Extractor:
    """Reads the wanted figures of one table, which it adds to the tables of `empty`."""

    def __init__(
        self, table: Table, request: Request, empty: Observations, report: Report, *, central: bool
    ) -> None:
        self.taken, self.table, self.request = Taken(table), table, request
        self.empty, self.report = empty, report
        empty.tables.append(self.taken)
        self.quantity, self.wanted = measure_of(self.taken, request, central)
        self.cells = table.grid.codes[np.ix_(table.rows, table.columns)]
        self.kinds = table.block.sheet.kinds[np.ix_(table.rows, table.columns)]

    @property
    def figures(self) -> Mask:
        """Which of the wanted cells hold a number, or a sign for one."""
        return self.wanted & (self.kinds > CellKind.TEXT)

    def with_people(self, codes: Codes) -> set[int]:
        """Return the codes of a line of labels that have a figure other than zero."""
        people = self.figures & (np.nan_to_num(self.table.block.sheet.point) != 0)[self.cells]
        return set(present(np.broadcast_to(codes, people.shape)[people]))

    def other_measure(self) -> Finding:
        """Return the error that says what the table holds instead of what was asked for."""
        every, wanted = np.broadcast_to(self.quantity, self.table.shape), self.request.quantity
        first = np.argmax(every != wanted)
        label = self.table.label(int(self.table.origins.flat[first]), "quantity")
        self.taken.left_out = [text_of(label["text"])[:120]]
        message = Message("This table holds {found} (“{text}”), not {wanted}.")
        names = {"found": name_of(int(every.flat[first])), "wanted": name_of(wanted)}
        return finding_at(label["origin"], filled(message, **label, **names))

    def skip_unlabelled(self) -> None:
        """Leave out, with a warning, a last row with no label at all. It is often a sum."""
        table = self.table
        axes = [axis for axis in table.axes if axis.down and axis.dimension is not Dimension.REMARK]
        if axes and all("" in axis.labels for axis in axes):
            last = np.diff(table.rows, append=0)[:, None] != 1
            skipped = np.logical_and.reduce([axis.blanks for axis in axes]) & last
            message = Message("This last row has figures but no label, and was skipped.")
            rows = skipped & self.figures.any(axis=1, keepdims=True)
            self.report.each(rows, message, warn=True, origin=table.origins_of(axes[0]))
            self.wanted &= ~skipped

    def extract(self, place: Codes) -> Observations | None:
        """Return the figures. `place` has each one's position, or a negative to leave it out."""
        table = self.table
        if place.ndim:  # a table with no place at all still shows its other faults
            self.wanted &= place >= 0
        self._check_labels()
        self._check_spilled()
        year, cohort = facet_of(table, "year", 0), facet_of(table, "cohort", 0)
        year = np.where(year == 0, np.maximum(cohort, 0), year)
        if not (self.wanted.any() and self._is_dated(year) and (place >= 0).any()):
            return None
        facets = {name: facet_of(table, name, 0) for name in ("restated", "day", "sex")}
        facets |= {"place": place, "quantity": self.quantity, "year": year, "cohort": cohort}
        facets |= {"age": facet_of(table, "age", ALL_AGES), "origin": table.origins}
        facets["table"] = np.array(len(self.empty.tables) - 1)
        arrays: dict[str, Any] = {n: self._flat(facets.pop(n), ARRAYS[n]) for n in [*facets]}
        self._check_blanks()
        found = replace(self.empty, **arrays, value=self._values(), parts=self._parts())
        if (some := found.age == SOME_AGES).any():
            found.parts[Part.SOME_AGES] = np.where(some, self._code(Part.SOME_AGES), 0)
            found.age[some] = ALL_AGES
        if Part.TERRITORY in found.parts:
            found.parts[Part.TERRITORY][found.of_kind(Kind.MUNICIPALITY)] = 0
        self._split_by_unknown_labels(found)
        if self.request.wary and (heading := table.headings[0]).said.get(DOUBT):
            line = heading.lines[DOUBT]
            self._doubt(line.text, table.origin_of(line))
        return self._on_one_day(found) if found.day.any() else found

    def _flat(self, array: Any, dtype: Any = np.int32) -> NDArray[Any]:
        spread = np.broadcast_to(np.asarray(array, dtype=dtype), self.table.shape)
        return spread.flatten() if self.wanted.all() else spread[self.wanted]

    def _code(self, category: str) -> int:
        return self.empty.categories.setdefault(category, len(self.empty.categories))

    def _check_labels(self) -> None:
        """Leave out subtotals, and report and leave out the figures whose labels are unreadable."""
        for axis in (axis for axis in self.table.axes if None in axis.said):
            self.wanted &= axis.spread(bool(s) or n in axis.faults for n, s in enumerate(axis.said))
        figures = self.figures
        for axis in (axis for axis in self.table.axes if axis.faults):
            faulty = axis.spread(code in axis.faults for code in range(len(axis.labels)))
            # A column headed 2O11 is not wanted, and would be passed over in silence.
            matters = figures.any(axis=int(axis.down), keepdims=True) | axis.is_phrases
            texts, origins = axis.spread(axis.labels, object), self.table.origins_of(axis)
            faults = axis.spread(map(axis.faults.get, range(len(axis.labels))), object)
            self.report.each(faulty & matters, None, text=texts, origin=origins, fault=faults)
            self.wanted &= ~faulty

    def _check_spilled(self) -> None:
        """Refuse a row with more cells than the header. An unquoted 211,755,692 would be 211."""
        table, block = self.table, self.table.block
        beyond = int(np.flatnonzero((block.header != "").any(axis=0)).max(initial=0)) + 1
        if not table.grid.sheet and beyond in table.unlabelled:
            message = Message(
                "The row has more cells than the header. If its numbers hold commas, put them in "
                "quotes or save the file with semicolons."
            )
            spilled = block.sheet.kinds[table.rows, beyond] > CellKind.TEXT
            self.report.each(spilled, message, origin=table.grid.origin(table.rows, beyond))

    def _check_blanks(self) -> None:
        """Warn of a lone blank in a workbook, which is what a formula's #REF! looks like."""
        blank = self.wanted & (self.quantity <= Quantity.MIGRATION) & (self.kinds == CellKind.BLANK)
        if self.table.grid.sheet and min(blank.shape) > 1 and blank.any():
            holes = blank & (blank.sum(axis=0) == 1) & (blank.sum(axis=1, keepdims=True) == 1)
            hole = Message("This cell has no figure: it is blank, or its formula gives an error.")
            self.report.each(holes, hole, warn=True, origin=self.table.origins)

    def _is_dated(self, year: Codes) -> bool:
        undated = self.wanted & (year == 0)
        if not (self.request.located and undated.any()):
            return True
        block, column = self.table.block, self.table.columns[undated.any(axis=0)][0]
        message = Message(
            "The table does not say which year the figures under “{text}” are of. Put the year in "
            "that header or in the title, or add a column of years."
        )
        origin = self.table.grid.origin(block.header_rows[-1], column)
        self.report.error(message, origin, text=block.name_of(column))
        return False

    def _values(self) -> Floats:
        """Return the figures in people, with inf for a cell that cannot be read as one."""
        codes, counts = self._flat(self.cells), self.quantity <= Quantity.MIGRATION
        scale = np.where(counts, facet_of(self.table, "scale", 1), 1)
        if scale.size > 1:
            return self._read(codes, self._flat(counts, bool), self._flat(scale))
        # All are of one kind, so each different cell need be read only once.
        values = np.bincount(codes).astype(float)
        used = np.flatnonzero(values)
        values[used] = self._read(used, counts.ravel(), scale.ravel())
        return values.take(codes)

    def _read(self, codes: Codes, counts: Mask, scale: Codes) -> Floats:
        sheet, whole = self.table.block.sheet, self.request.whole
        values = choose_notation(sheet.point[codes], sheet.comma[codes], counts & (scale == 1))
        self.taken.scale = int(scale.max())
        if self.taken.scale > 1:
            values = np.where(scale == 1, values, np.round(values * scale, 0 if whole else 3))
        rounded = np.round(values)
        np.copyto(values, rounded, where=counts & np.isclose(values, rounded, 0, _NOISE))
        if whole:
            no_count = (values < 0) | (values > 1e9) | (values > rounded) | (values < rounded)
            values[counts & no_count] = np.inf
        return values

    def _parts(self) -> dict[str, Codes]:
        """Return each figure's category in every subgroup that a label limits it to."""
        table, found = self.table, dict[str, Codes]()
        headed = [heading.parts for heading in table.headings]
        for name in {name for parts in headed for name in parts}:
            by_heading = [self._code(parts.get(name, TOTAL)) for parts in headed]
            found[name] = np.array(by_heading)[table.heading_codes]
        for axis in reversed(table.saying("parts")):
            parts = [dict(said.parts) if said else {} for said in axis.said]
            for name in {name for each in parts for name in each}:
                own = axis.spread((self._code(p[name]) if name in p else -1 for p in parts), int)
                found[name] = np.where(own >= 0, own, found.get(name, 0))
            if Part.GROUP in found:  # "População total" under a title about the elderly
                whole = _any([axis], lambda s: s.total and s.quantity is not None and not s.parts)
                found[Part.GROUP] = np.where(whole, 0, found[Part.GROUP])
        return {name: self._flat(codes) for name, codes in found.items() if codes.any()}

    def _split_by_unknown_labels(self, found: Observations) -> None:
        """Make a subgroup of each line of unknown labels that figures cannot be told apart without.

        The other lines hold remarks. A label that every figure has may still limit them to a part
        of the people, so it is noted for the check by size.
        """
        axes = [
            axis for axis in self.table.saying("words") if any(s and s.words for s in axis.said)
        ]
        if not axes:
            return
        keys = [getattr(found, name) for name in ARRAYS if name not in ("value", "origin")]
        ids, size = group_ids(*keys, *found.parts.values())
        for axis in sorted(axes, key=lambda axis: not any(s and s.total for s in axis.said)):
            words = [s.words if s and s.words and not s.total else TOTAL for s in axis.said]
            own = self._flat(axis.spread(map(self._code, words), np.int32))
            split, more = group_ids(ids, own) if size < len(found) else (ids, size)
            if more > size:
                name, ids, size = PART + (fold(axis.name) or f"group {axis.line}"), split, more
                found.parts[name] = own
                axis.said = [
                    each and each._replace(parts=(*each.parts, (name, word)))
                    for each, word in zip(axis.said, words, strict=True)
                ]
            elif own[0] and own.min() == own.max():
                code = [*map(self._code, words)].index(own[0])
                origin = self.table.origins_of(axis)[axis.codes == code][0]
                self._doubt(text_of(axis.labels[code]), origin)

    def _doubt(self, text: str, origin: int) -> None:
        """Note a label of every figure that is not understood. Size alone cannot clear events."""
        self.taken.doubt = text
        if self.request.located and self.request.quantity is not Quantity.POPULATION:
            said = Message("Every figure has the label “{text}”. It was taken to leave nobody out.")
            self.report.warning(said, origin, text=text)

    def _on_one_day(self, found: Observations) -> Observations:
        """Keep one day's population of each year, and make a subgroup of the months of events."""
        years = found.year[dated := found.day > 0]
        yearly = group_ids(years, found.day[dated])[1] == len(present(years))
        events = dated & np.isin(found.quantity, COUNTS[1:])
        months = _any(self.table.having(Dimension.MONTH), lambda said: said.day)
        if events.any() and (months.any() or not yearly):
            codes = np.array([self._code(str(month * 100 + 1)) for month in range(13)])
            stated = found.parts.get(Part.MONTH, 0)
            found.parts[Part.MONTH] = np.where(events, codes[found.day // 100], stated)
        people = dated & (found.quantity == Quantity.POPULATION)
        late = [n for n, place in enumerate(found.places) if place.code in self.request.at_year_end]
        reference = np.where(np.isin(found.place, late), _YEAR_END, _MID_YEAR)
        if not (off := people & (found.day != reference)).any():
            return found
        day, report, corner = int(found.day[off][0]), self.report, self.table.corner
        usual = _DAYS[reference[off][0]]
        if not yearly:
            some = Message("The table has several dates in a year. Only {reference} was used.")
            none = Message(
                "The table has several dates in a year, but not {reference}, which is needed. "
                "Load the annual table, or the one for the first day of each month."
            )
            tell, said = (report.warning, some) if (people & ~off).any() else (report.error, none)
            tell(said, corner, reference=usual)
            return found.take(~off)
        said = Message("Figures dated {day} were taken as those of {reference} of the same year.")
        if (eve := off & (found.day == NEW_YEAR) & (reference == _YEAR_END)).any():
            found.year[eve] -= 1
            said = Message("Figures dated 1 January were taken as those of the day before.")
        if not self.request.restated and self.request.located:  # a census keeps its own date
            written = _DAYS.get(day, f"{day % 100:02}/{day // 100:02}")
            report.warning(said, corner, day=written, reference=usual)
        return found
