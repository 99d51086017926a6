"""What a scenario asks of tables: one named variable by any of year, sex and age."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Self

from projections.messages import Message, Rejected
from projections.readers.cube import Cube, cube_of, find_cube_tables, select_for_cube
from projections.readers.files.grid import Cell, Grid, distinct, excerpt, text_of
from projections.readers.labels.ages import SOME_AGES
from projections.readers.labels.dates import parse_year
from projections.readers.labels.facets import Dimension, Facets, Part, Quantity, Sex
from projections.readers.labels.headers import dimension_of, header_words
from projections.readers.labels.places import parse_place
from projections.readers.labels.words import is_sex, is_total, label_of
from projections.readers.layout.axes import Axis
from projections.readers.layout.tables import Table
from projections.readers.layout.titles import Heading, Line
from projections.readers.report import filled

_NAMES = {
    "": "value, valor, people, pessoas",
    "population": "pop, populacao, populacao residente",
    "rate": "rates, fertility, fertility rate, asfr, fx, nfx, taxa, fecundidade, tef",
    "tfr": "total fertility, tft, isf",
    "mx": "nmx",
    "qx": "nqx",
    "e0": "life expectancy, esperanca de vida",
    "net": "net migration, saldo, saldo migratorio",
    "emigrants": "emigrantes",
    "immigrants": "imigrantes",
    "foreign immigrants": "imigrantes estrangeiros",
    "returning": "regressos, retornados",
}
_ALIASES = {alias: name for name, aliases in _NAMES.items() for alias in aliases.split(", ")}
_OF_WOMEN, _EVENTS = ("rate", "tfr"), (Quantity.BIRTHS, Quantity.DEATHS)
_OF_SCENARIO = re.compile(
    r"\b(?:cenario|hipotese|scenario|variante?|assumptions?|piramide|pyramid|populacao|population)\b"
)
_UNIT = re.compile(r"\b(?:em|in|x|mil\w*|thousands?|de|of|pessoas|people)\b")
_EXAMPLE = '{ file = "table.csv", scenario = "base" }'
_CHOOSE = Message("{problem} Choose rows as in {example}.", example=_EXAMPLE)


def _name(text: Cell) -> str:
    label = header_words(text)
    return _ALIASES.get(label, label)


def _variable(label: Cell, said: Facets) -> str:
    """Return the variable that a label names, whatever sex, year or age it names too."""
    if said.quantity is None and not said.words:
        return "total" if is_total(label) else ""
    plain = _UNIT.sub("", header_words(label)) if said.scale else header_words(label)
    words = [word for word in plain.split() if not is_sex(word, Sex.MALE)]
    if "%" in text_of(label) and not words:
        return "%"
    if said.quantity is Quantity.POPULATION:
        return "population"
    return _name(re.sub(r"\b\d+\b(?: (?:a|anos)\b)*", "", " ".join(words)))


def _variables(table: Table) -> tuple[Axis | None, set[str]]:
    """Return the line of labels that names the variables, or else the lowest header, and them."""
    axes = [axis for axis in table.axes if axis.is_phrases]
    axes = axes[:1] + [axis for axis in axes[1:] if len(axis.labels) > 1]  # not captions
    names = {a: {_variable(c, s) for c, s in zip(a.labels, a.said, strict=True) if s} for a in axes}
    return max(names.items(), key=lambda each: any(each[1]), default=(None, {""}))


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """A table, or the same one on a sheet for each sex or year."""

    tables: Sequence[Table]

    @classmethod
    def find(cls, grids: Sequence[Grid]) -> Self:
        tables = find_cube_tables(grids)
        if len(tables) == 1 == len(tables[0].headings):  # a title's one year limits nothing
            said = {**tables[0].headings[0].said, "year": None}
            tables[0].headings[0] = replace(tables[0].headings[0], said=said)
        return cls(tables)

    @property
    def by_year(self) -> bool:
        return bool(self.tables[0].having(Dimension.YEAR))

    def where(self, name: str, value: Cell) -> Self:
        """Keep only the figures that have this value under this header."""
        dimension = dimension_of(name)

        def read(cell: Cell) -> object:
            year = parse_year(cell) if dimension is Dimension.YEAR else None
            return year or (dimension is Dimension.PLACE and parse_place(cell)) or label_of(cell)

        def narrowed(table: Table) -> Table:
            table, axis = self._with_axis(table, name)
            if read(value) not in map(read, axis.labels):
                problem = Message("No row has {name} = {value}.", name=name, value=excerpt(value))
                raise Rejected([table.grid.error(problem)])
            return _keeping(table, lambda label, _: read(label) == read(value), axis)

        return replace(self, tables=list(map(narrowed, self.tables)))

    def only(self, names: Sequence[str]) -> Self:
        """Keep only the columns of figures that have these headers."""
        axis, wanted = _variables(self.tables[0])[0], set(map(_name, names))
        for name in (n for n in names if not (axis and _name(n) in map(_name, axis.labels))):
            raise self._missing(name)
        return type(self)([_keeping(t, lambda c, _: _name(c) in wanted) for t in self.tables])

    def has(self, name: str) -> bool:
        return _name(name) in _variables(self.tables[0])[1]

    def read(
        self,
        name: str,
        within: tuple[float, float] = (-inf, inf),
        *,
        bare: bool = True,
        counts: bool = False,
    ) -> Cube:
        """Return the figures under `name`, or under `name_male` and `name_female`.

        With `bare`, figures labelled only by a sex, a year or an age are taken too.
        """
        wanted, names = _name(name), _variables(self.tables[0])[1]
        if wanted not in names and not bare:
            raise self._missing(name)
        chosen = next((each for each in (wanted, "", "total") if each in names), None)

        def is_wanted(label: Cell, said: Facets) -> bool:
            dated = wanted not in names and said.year is not None and said.quantity is None
            return dated or _variable(label, said) == chosen

        tables = [_unnamed(_keeping(table, is_wanted), wanted) for table in self.tables]
        if (axis := _variables(tables[0])[0]) and not any(axis.said):
            raise self._missing(name)
        try:
            found = select_for_cube(tables, Quantity.POPULATION if counts else Quantity.OTHER)
        except Rejected as rejected:
            axes, first = self.tables[0].having(None, Dimension.PLACE), rejected.errors[0]
            if not any(axis.name and sum(map(bool, axis.said)) > 1 for axis in axes):
                raise
            advice = filled(_CHOOSE, problem=first.message)  # among several places or variants
            raise Rejected([replace(first, message=advice)]) from None
        return cube_of(found, name, *within)

    def _with_axis(self, table: Table, name: str) -> tuple[Table, Axis]:
        """Return the line of labels of this name. A column of numbers becomes one."""
        named = [axis for axis in table.axes if _name(axis.name) == _name(name)]
        if found := named or table.having(dimension_of(name) or Dimension.EDITION)[:1]:
            return table, found[0]
        for column in table.columns.tolist():
            if _name(table.block.header[-1, column]) == _name(name):
                labels, codes = distinct(table.grid.cells[table.rows, column][:, None])
                said: list[Facets | None] = [Facets()] * len(labels)
                axis = Axis(Dimension.REMARK, name, labels, codes, True, column, said)
                table = _keeping(table, lambda label, _: _name(label) != _name(name))
                return replace(table, axes=[*table.axes, axis]), axis
        raise self._missing(name)

    def _missing(self, name: str) -> Rejected:
        found = ", ".join(filter(None, map(text_of, self.tables[0].block.header[-1])))[:200]
        message = Message("There is no column {name}, only {found}.", name=name, found=found)
        return Rejected([self.tables[0].grid.error(message)])


def _keeping(table: Table, keep: Callable[[Cell, Facets], bool], axis: Axis | None = None) -> Table:
    """Return the table with only the figures whose variable, or label on an axis, is to be kept."""
    if not (axis := axis or _variables(table)[0]):
        return table
    pairs = zip(axis.labels, axis.said, strict=True)
    said = [each if each and keep(label, each) else None for label, each in pairs]
    narrowed = replace(axis, said=said, faults={n: f for n, f in axis.faults.items() if said[n]})
    return replace(table, axes=[narrowed if each is axis else each for each in table.axes])


def _unnamed(table: Table, name: str) -> Table:
    """Return the table without what its labels say of the measure, which the scenario has named.

    A title such as `Eleitores` is still never a population's, unless it only describes the
    scenario. Fertility is of women without saying so.
    """

    def plain(said: Facets, axis: Axis) -> Facets:
        said = said._replace(quantity=None, words="") if axis.is_phrases else said
        return said._replace(sex=None) if name in _OF_WOMEN and only_women else said

    def heading(own: Heading) -> Heading:
        quantity, title = own.said.get("quantity"), own.lines.get("quantity", Line("")).text
        other = quantity in _EVENTS or not _OF_SCENARIO.search(label_of(title))
        dropped = ["quantity"] * (name != "population" or not (quantity and other))
        dropped += ["sex"] * (name in _OF_WOMEN)
        if name != "population" and len(table.headings) == 1:  # "Scenario: young arrivals"
            dropped += [Part.GROUP] + ["age"] * (own.said.get("age") == SOME_AGES)
        return replace(own, said={**own.said, **dict.fromkeys(dropped)})

    only_women = all(s.sex in (None, Sex.FEMALE) for axis in table.axes for s in axis.said if s)
    axes = [replace(a, said=[said and plain(said, a) for said in a.said]) for a in table.axes]
    return replace(table, axes=axes, headings=list(map(heading, table.headings)))
