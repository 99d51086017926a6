"""The XML spreadsheets of Excel 2003, which many systems send under the name of a workbook."""

import io
import re
from contextlib import suppress
from datetime import date
from xml.etree.ElementTree import Element, ParseError, iterparse

from projections.readers.grid import Grid, clean
from projections.readers.limits import Allowance
from projections.readers.loading.faults import damaged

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
