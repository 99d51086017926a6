"""Reads the tables of web pages, and Excel 2003's XML."""

import io
import re
from contextlib import suppress
from datetime import date
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError, iterparse

from projections.readers.files.grid import Grid, clean
from projections.readers.files.limits import Allowance, NotATable, damaged

_PIECE = 1 << 19  # characters
_TITLE = re.compile(r"<title[^>]{0,100}>([^<]{1,100})", re.IGNORECASE)
_NUMBER = re.compile(r"\d[\d.,\s]*")
_UNREAD = {"script", "style", "title", "sup"}  # a raised footnote mark would pass for a digit
_COVERED: list[str] = []  # a cell under a merged one
_BLOCKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}


def read_web_page(text: str, allowance: Allowance) -> list[list[str]]:
    """Return the page as a spreadsheet shows it, with a row for each line outside the tables."""
    page = _Page(allowance)
    with suppress(AssertionError):  # how html.parser gives up on a malformed declaration
        for start in range(0, len(text), _PIECE):
            page.feed(text[start : start + _PIECE])
            if len(page.rawdata) > _PIECE:  # an endless tag takes 200 times its size to parse
                raise damaged()
    rows = [["".join(cell).strip() for cell in row] for row in page.rows]
    if sum(len(row) > 1 and any(map(_NUMBER.fullmatch, row)) for row in rows) < 2:
        title = _TITLE.search(text, 0, 1 << 16)
        raise NotATable(
            "This is a web page ({title}), not a table. The site may have sent an error page in "
            "place of the file: download it again. If it opens as a table in a spreadsheet, save "
            "it from there as XLSX.",
            title=str(clean(title[1])) if title else "HTML/XML",
        )
    if page.in_row:
        raise damaged()
    allowance.spend_cells(len(rows) * page.width)
    return rows


class _Page(HTMLParser):
    """End tags are optional in tables, so it is the start of a cell that ends the one before."""

    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.rows: list[list[list[str]]] = []
        self.width = 1
        self.in_row = False
        self._allowance = allowance
        self._cell: list[str] | None = None
        self._unread = False
        self._merged_until: dict[int, int] = {}  # by column, the last row that a merged cell covers

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr" or (tag in ("td", "th") and not self.in_row):
            self._start_row([])
            self.in_row = True
        if tag in ("td", "th"):
            self._start_cell(*(_span(dict(attrs).get(name)) for name in ("rowspan", "colspan")))
        self._pass_edge(tag, opening=True)

    def handle_endtag(self, tag: str) -> None:
        if tag == "table":
            self.in_row, self._cell, self._merged_until = False, None, {}
        self._pass_edge(tag, opening=False)

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._unread:
            self._cell.append(data)
        elif data.strip() and not (self.in_row or self._unread):
            self._start_row([[data]])

    def _pass_edge(self, tag: str, opening: bool) -> None:
        if tag in _UNREAD:
            self._unread = opening
        elif tag in _BLOCKS and self.in_row:
            self.handle_data(" ")
        elif tag in _BLOCKS:
            self._cell = None

    def _start_row(self, row: list[list[str]]) -> None:
        self.rows.append(row)
        self._cell = row[0] if row else None
        self._allowance.check_shape(len(self.rows), self.width)

    def _start_cell(self, height: int, width: int) -> None:
        row, number = self.rows[-1], len(self.rows)
        while self._merged_until.get(len(row), 0) >= number:
            row.append(_COVERED)
        columns = range(len(row), len(row) + width)
        self.width = max(self.width, columns.stop)
        self._allowance.check_shape(number, self.width)
        if height > 1:
            self._merged_until |= dict.fromkeys(columns, number + height - 1)
        self._cell, self._unread = [], False
        row += [self._cell, *[_COVERED] * (width - 1)]


def _span(value: str | None) -> int:
    digits = re.match(r"\s*([1-9][0-9]{0,5})", value or "")
    return int(digits[1]) if digits else 1


_WORKBOOK = re.compile(r"\s*<(?s:.{0,2000}?)(?<=[<:])Workbook\b[^>]*office:spreadsheet")
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def is_spreadsheet_xml(text: str) -> bool:
    return _WORKBOOK.match(text) is not None


def read_spreadsheet_xml(file: str, text: str, allowance: Allowance) -> list[Grid]:
    if "<!ENTITY" in text:  # Excel declares none, and they can grow without end
        raise damaged()
    if "xmlns:ss" not in text:  # some systems forget to declare it
        text = text.replace("<Workbook", f'<Workbook xmlns:ss="{_SS[1:-1]}"', 1)
    grids, rows, width = [], list[list[object]](), 0
    try:
        for _, element in iterparse(io.StringIO(text.strip())):
            if element.tag == f"{_SS}Row":
                row, height = _row(element, allowance), max(_whole(element, "Index"), len(rows) + 1)
                allowance.check_shape(height, width := max(width, len(row)))
                rows += [*[[]] * (height - len(rows) - 1), row]
                element.clear()
            elif element.tag == f"{_SS}Worksheet":
                allowance.spend_cells(len(rows) * width)
                grids.append(Grid.from_rows(file, str(clean(_said(element, "Name"))), rows))
                rows, width = [], 0
    except (ParseError, UnicodeError) as error:
        raise damaged() from error
    return grids


def _row(element: Element, allowance: Allowance) -> list[object]:
    row, column = list[object](), 0
    for cell in element.iterfind(f"{_SS}Cell"):
        column = max(_whole(cell, "Index"), column + 1)
        if (data := cell.find(f"{_SS}Data")) is not None:
            allowance.check_shape(1, column)
            row += [*[""] * (column - 1 - len(row)), _value(data)]
        column += _whole(cell, "MergeAcross")
    return row


def _value(data: Element) -> object:
    text, kind = "".join(data.itertext()), _said(data, "Type")
    with suppress(ValueError):
        if kind in ("DateTime", "Number"):
            return clean(float(text)) if kind == "Number" else date.fromisoformat(text[:10])
    return text


def _said(element: Element, name: str) -> str:
    return element.get(_SS + name, element.get(name, ""))


def _whole(element: Element, name: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text := _said(element, name)) else 0
