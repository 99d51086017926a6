"""Tables out, as CSV, JSON or XLSX, in pieces. A spreadsheet never runs their text as a formula.

Every format is written a column at a time, so that no Python code runs for each number. XlsxWriter
makes several calls for each cell and takes five times as long, so a workbook's XML is written here.
"""

import json
import math
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from html import escape
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from projections.messages import Message, Refusal, Translate

Value = str | int | float | date | None
Block = Sequence[NDArray[Any] | Value]
"""Some rows, as one array for each column. The arrays broadcast, so a label is given only once.

A column of numbers is a numeric array, with NaN where there is none; any other holds objects.
"""

FORMATS = ("csv", "csv-br", "json", "xlsx")
CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CONTENT_TYPES = {"csv": CSV, "csv-br": CSV, "json": "application/json", "xlsx": XLSX}
WORKSHEET_ROWS = 1_048_575  # below its header

_ROWS_A_PIECE, _LABELS_KEPT = 4000, 8192
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_CELL = 32_767  # characters
_DAY_ZERO = date(1899, 12, 30)  # of a spreadsheet's dates, for any from March 1900

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PART = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# A cell's style is 0 for plain, 1 for bold and 2 for a date.
_STYLES = f"""<styleSheet xmlns="{_MAIN}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


@dataclass(frozen=True, slots=True)
class Sheet:
    """A table, given as rows or as blocks. Either may be a generator."""

    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Value]] = ()
    blocks: Iterable[Block] = ()
    headings: Mapping[str, Message] = field(default_factory=dict)  # columns in words, with units

    def all_blocks(self) -> Iterator[Block]:
        rows = iter(self.rows)
        while some := list(islice(rows, _ROWS_A_PIECE)):
            yield [np.array(column, dtype=object) for column in zip(*some, strict=True)]
        yield from self.blocks


def about(
    places: Iterable[str], revisions: Iterable[str], sources: Iterable[str], say: Translate = str
) -> Sheet:
    """Return the worksheet that names a workbook's places, revisions and sources."""
    notice = Message("Figures that are not marked official are modelled by Popclock.")
    facts = {
        Message("Revision"): revisions,
        Message("Source"): sources,
        Message("Note"): [notice.render(say)],
        Message("Place"): places,
    }
    rows = [(k.render(say), text) for k, texts in facts.items() for text in dict.fromkeys(texts)]
    columns = [Message("Field").render(say), Message("Value").render(say)]
    return Sheet(Message("About").render(say), columns, rows)


def stream(sheet: Sheet, *others: Sheet, file_format: str) -> Iterator[bytes]:
    """Yield the file in pieces. Only a workbook holds the other sheets.

    `csv-br` is what Excel expects under Brazil's regional settings: semicolons, decimal commas,
    and the byte-order mark without which it garbles accents. JSON is a list of records.
    """
    if file_format == "xlsx":
        return _workbook([sheet, *others])
    texts = _json(sheet) if file_format == "json" else _csv(sheet, file_format == "csv-br")
    return (text.encode("utf-8", "replace") for text in texts)


def to_csv(sheet: Sheet) -> bytes:
    return b"".join(stream(sheet, file_format="csv"))


def to_xlsx(*sheets: Sheet) -> bytes:
    return b"".join(_workbook(sheets))


def check_fits_worksheet(rows: int) -> None:
    if rows > WORKSHEET_ROWS:
        raise Refusal("The table has too many rows for a workbook. Write it as CSV.")


@dataclass(frozen=True)
class _Syntax:
    """How one format writes a cell."""

    label: Callable[[str | date], str]
    empty: str
    number: tuple[str, str] = ("", "")  # what stands before and after the digits
    decimal_mark: str = "."

    def numbers(self, values: list[Any]) -> list[str]:
        # Python takes five times as long to find a float's shortest digits.
        from pydantic_core import to_json

        before, after = self.number
        digits = to_json(values, inf_nan_mode="null").decode()[1:-1]
        text = before + digits.replace(",", f"{after}\0{before}") + after
        text = text.replace(f"{before}null{after}", self.empty)
        return text.replace(".", self.decimal_mark).split("\0")

    def cells(self, column: NDArray[Any]) -> NDArray[np.object_]:
        values = column.ravel().tolist()
        if column.dtype.kind in "iuf" or {*map(type, values)} <= {int, float, type(None)}:
            texts = self.numbers(values)
        else:
            texts = list(map(self._cell, values))
        return np.array(texts, dtype=object).reshape(column.shape)

    @cached_property
    def _cell(self) -> Callable[[Value], str]:
        return lru_cache(_LABELS_KEPT)(self._write)

    def _write(self, value: Value) -> str:
        if isinstance(value, str | date):
            return self.label(value)
        return self.empty if value is None else self.numbers([np.add(value, 0).item()])[0]


def _pieces(sheet: Sheet, syntax: _Syntax, frame: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Yield some rows' count and text. `frame` stands before each cell and after the last."""
    for block in sheet.all_blocks():
        columns = [np.atleast_1d(_as_array(each)) for each in block]
        shape = np.broadcast_shapes(*(each.shape for each in columns))
        if not (count := math.prod(shape)):
            continue
        parts = [np.array([frame[0]], dtype=object)]
        for column, between in zip(columns, frame[1:], strict=True):
            for part in syntax.cells(column), np.array([between], dtype=object):
                # Neighbours that repeat down the rows are joined once, before they are repeated.
                if 4 * np.broadcast(parts[-1], part).size <= count:
                    parts[-1] = parts[-1] + part
                else:
                    parts.append(part)
        yield count, "".join(np.stack(np.broadcast_arrays(*parts), axis=-1).ravel().tolist())


def _as_array(column: NDArray[Any] | Value) -> NDArray[Any]:
    return column if isinstance(column, np.ndarray) else np.array(column, dtype=object)


def _csv(sheet: Sheet, brazilian: bool) -> Iterator[str]:
    delimiter = ";" if brazilian else ","
    needs_quotes = re.compile(f'[{delimiter}"\r\n]').search

    def label(value: str | date) -> str:
        text = f"'{value}" if _FORMULA.match(str(value)) else str(value)
        return '"' + text.replace('"', '""') + '"' if needs_quotes(text) else text

    yield "\ufeff" * brazilian + delimiter.join(map(label, sheet.columns)) + "\r\n"
    syntax = _Syntax(label, empty="", decimal_mark="," if brazilian else ".")
    frame = ["", *[delimiter] * (len(sheet.columns) - 1), "\r\n"]
    yield from (text for _, text in _pieces(sheet, syntax, frame))


def _json(sheet: Sheet) -> Iterator[str]:
    label = json.JSONEncoder(ensure_ascii=False, default=str).encode
    first, *others = (f"{label(column)}:" for column in sheet.columns)
    frame = [",\n{" + first, *(f",{key}" for key in others), "}"]
    yield "["
    for number, (_, text) in enumerate(_pieces(sheet, _Syntax(label, empty="null"), frame)):
        yield text if number else text[1:]
    yield "\n]\n"


class _Outlet(list[bytes]):
    """Collects what `zipfile` writes, until it is passed on."""

    def write(self, data: bytes) -> int:
        self.append(data)
        return len(data)

    def drain(self) -> bytes:
        written, self[:] = b"".join(self), []
        return written

    def flush(self) -> None: ...

    def close(self) -> None: ...


def _workbook(sheets: Sequence[Sheet]) -> Iterator[bytes]:
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in _package(sheets).items():
            archive.writestr(name, xml)
        for number, sheet in enumerate(sheets, start=1):
            with archive.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                for text in _worksheet(sheet):
                    part.write(text.encode())
                    yield outlet.drain()
    yield outlet.drain()


def _package(sheets: Sequence[Sheet]) -> dict[str, str]:
    """Return the parts of a workbook other than its worksheets (ECMA-376, parts 1 and 2)."""

    def relations(targets: dict[str, str]) -> str:
        listed = "".join(
            f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
            for number, (target, kind) in enumerate(targets.items(), start=1)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{listed}</Relationships>'

    parts = {f"worksheets/sheet{n + 1}.xml": "worksheet" for n in range(len(sheets))}
    parts["styles.xml"] = "styles"
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_PART}.{kind}+xml"/>'
        for name, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    names: dict[str, str] = {}  # no two may differ only by case
    for number, sheet in enumerate(sheets, start=1):
        name = re.sub(r"[\[\]:*?/\\']", " ", sheet.name)[:31]
        name = f"{name[:28]} {number}" if name.casefold() in names else name
        names[name.casefold()] = _xml_text(name)
    tabs = "".join(
        f'<sheet name="{name}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(names.values(), start=1)
    )
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>'
        ),
        "_rels/.rels": relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": (
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
            f"<bookViews><workbookView/></bookViews><sheets>{tabs}</sheets></workbook>"
        ),
        "xl/_rels/workbook.xml.rels": relations(parts),
        "xl/styles.xml": _STYLES,
    }


def _worksheet(sheet: Sheet) -> Iterator[str]:
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{max(16, len(column) + 2)}" customWidth="1"/>'
        for n, column in enumerate(sheet.columns, start=1)
    )
    header = "".join(_xml_cell(column, style=' s="1"') for column in sheet.columns)
    yield (
        f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData><row>{header}</row>"
    )
    syntax, rows = _Syntax(_xml_cell, empty="<c/>", number=("<c><v>", "</v></c>")), 0
    for count, text in _pieces(
        sheet, syntax, ["<row>", *[""] * (len(sheet.columns) - 1), "</row>"]
    ):
        check_fits_worksheet(rows := rows + count)
        yield text
    yield "</sheetData></worksheet>"


def _xml_cell(value: str | date, style: str = "") -> str:
    if isinstance(value, date):
        return f'<c s="2"><v>{value.toordinal() - _DAY_ZERO.toordinal()}</v></c>'
    space = ' xml:space="preserve"' if value != value.strip() else ""
    return f'<c t="inlineStr"{style}><is><t{space}>{_xml_text(value[:_LONGEST_CELL])}</t></is></c>'


def _xml_text(text: str) -> str:
    return escape(_NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text))


def save(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file whole, or leave what was there."""

    def write(target: Path) -> None:
        with target.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)

    if path.exists() and not path.is_file():
        write(path)  # a device or a pipe cannot be replaced; a folder is refused
        return
    target = Path(os.path.realpath(path))  # a link stays a link, and may lead to another disk
    try:
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            write(draft := Path(folder, "draft"))
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
