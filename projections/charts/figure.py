"""What every chart shares: the caption, the legend and the table around its drawing."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from itertools import chain
from typing import Literal, NamedTuple

from projections.charts.numbers import Format
from projections.messages import Message, Translate

Tone = int | Literal["up", "down", "ink", "muted", "male", "female"]
"""A colour of `charts.css`. The numbers 1 to 8 are its categories."""

Cell = Callable[[float | None], str]

_NEEDS_ESCAPING = re.compile("[&<>\"']")


class Key(NamedTuple):
    label: str
    classes: str


class Rows(NamedTuple):
    header: Sequence[str]
    body: Iterable[Sequence[str]]


def tone_class(tone: Tone) -> str:
    return f"tone-{(tone - 1) % 8 + 1 if isinstance(tone, int) else tone}"


@cache
def _attribute(key: str) -> str:
    return key.rstrip("_").replace("_", "-")


def tag(name: str, content: str | None = None, /, **attributes: object) -> str:
    """Return an element around `content`, which is markup. `class_` is `class`."""
    written = ""
    for key, value in attributes.items():
        if value is not None:
            plain = value if isinstance(value, (int, float)) else escape(str(value))
            written += f' {_attribute(key)}="{plain}"'
    return f"<{name}{written}/>" if content is None else f"<{name}{written}>{content}</{name}>"


def text(content: object, /, **attributes: object) -> str:
    return tag("text", escape(str(content)), **attributes)


def percent(position: float) -> str:
    return f"{position:.2f}".rstrip("0").rstrip(".") + "%"


@dataclass(frozen=True, kw_only=True)
class Chart(ABC):
    title: str
    name: str = ""  # of its files; a chart with none cannot be saved
    source: str = ""  # for its files, where that is not the page's
    note: str = ""  # under the title: the unit, the source
    format: Format = field(default_factory=Format)

    @abstractmethod
    def svg(self, language: str, translate: Translate) -> str: ...

    @abstractmethod
    def rows(self, cell: Cell, translate: Translate) -> Rows: ...

    def keys(self, translate: Translate) -> list[Key]:
        return []

    def full_note(self, translate: Translate) -> str:
        return str(self.note)

    def data(self, translate: Translate) -> tuple[list[str], list[list[str | float | None]]]:
        """Return the table's header with its unit, and its rows as numbers for a file."""
        header, rows = self.rows(self._plain, translate)
        unit = f" ({self.format.suffix.strip()})" if self.format.suffix else ""
        number = float if self.format.decimals else int
        return (
            [str(header[0]), *(f"{name}{unit}" for name in header[1:])],
            [[str(row[0]), *(number(cell) if cell else None for cell in row[1:])] for row in rows],
        )

    def _plain(self, value: float | None) -> str:
        return "" if value is None or math.isnan(value) else f"{value:.{self.format.decimals}f}"

    def html(self, language: str = "en", translate: Translate = str, links: str = "") -> str:
        """Return the whole figure, with the markup of `links`. Every label is escaped."""
        caption = tag("strong", escape(str(self.title)))
        if note := self.full_note(translate):
            caption += " " + tag("span", escape(note))
        keys = [tag("li", escape(str(label)), class_=c) for label, c in self.keys(translate)]
        rows = self.rows(self.format.writer(language), translate)
        table = tag("div", _table(rows), class_="chart-table", tabindex=0, role="group",
                    aria_label=self.title)  # fmt: skip
        summary = tag("summary", escape(Message("See the data").render(translate)))
        parts = [
            tag("figcaption", caption),
            tag("ul", "".join(keys), class_="chart-keys") if len(keys) > 1 else "",
            self.svg(language, translate),
            tag("p", links, class_="chart-files") if links else "",
            tag("details", summary + table),
        ]
        return tag("figure", "".join(parts), class_="chart")

    def canvas(self, marks: Iterable[str], classes: str, **attributes: object) -> str:
        drawing = tag("svg", "".join(marks), role="img", aria_label=self.title, **attributes)
        return tag("div", drawing, class_=f"chart-plot {classes}")


def _table(rows: Rows) -> str:
    header = "".join(tag("th", escape(str(name)), scope="col") for name in rows.header)
    cells = list(rows.body)
    if _NEEDS_ESCAPING.search("".join(map(str, chain.from_iterable(cells)))):
        cells = [[escape(str(cell)) for cell in row] for row in cells]
    body = "".join(map(_row, cells))
    return f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>"


def _row(row: Sequence[str]) -> str:
    first, cells = row[0], row[1:]
    data = f"<td>{'</td><td>'.join(cells)}</td>" if cells else ""
    return f'<tr><th scope="row">{first}</th>{data}</tr>'
