"""Tables of invented figures, saved as users save them."""

import csv
import html
import io
import struct
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from projections.messages import Rejected
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision


def as_csv(rows, separator=",", encoding="utf-8", **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, **dialect).writerows(rows)
    return buffer.getvalue().encode(encoding)


def as_xlsx(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return _saved(book)


def as_xls(sheets):
    book, dates = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for index, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(index, column, cell, *([dates] if isinstance(cell, date) else []))
    return _saved(book)


def as_ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row or [""]:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book)


def _ods_cell(value):
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def as_dbase(rows, encoding="cp1252", deleted=()):
    """The first row names the fields. A field of integers is numeric, and the others are text."""
    names, *records = rows
    kinds = [b"N" if isinstance(cell, int) else b"C" for cell in records[0]]
    head = struct.pack(
        "<4BIHH20x", 3, 124, 1, 1, len(records), 33 + 32 * len(names), 1 + 20 * len(names)
    )
    for name, kind in zip(names, kinds, strict=True):
        head += struct.pack("<11sc4xB15x", name.encode(), kind, 20)
    lines = (
        " *"[index in deleted] + "".join(f"{cell:20}" for cell in record)
        for index, record in enumerate(records)
    )
    return head + b"\r" + "".join(lines).encode(encoding) + b"\x1a"


def as_spreadsheet_xml(sheets):
    """Excel 2003's XML, which leaves blank cells out and numbers the next one."""

    def cell(index, value):
        kind = (
            "String"
            if isinstance(value, str)
            else "DateTime"
            if isinstance(value, date)
            else "Number"
        )
        written = f"{value}T00:00:00.000" if isinstance(value, date) else html.escape(str(value))
        return f'<Cell ss:Index="{index}"><Data ss:Type="{kind}">{written}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    xml = '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n'
    xml += f'<Workbook xmlns="{space}" xmlns:ss="{space}">'
    for name, rows in sheets.items():
        lines = ("".join(cell(n, v) for n, v in enumerate(row, 1) if v != "") for row in rows)
        body = "".join(f"<Row>{line}</Row>" for line in lines)
        xml += f'<Worksheet ss:Name="{name}"><Table>{body}</Table></Worksheet>'
    return f"{xml}</Workbook>".encode()


def _saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def as_zip(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def read(*files):
    """Reads a revision from files given as bytes, text or rows. They are named a, b, c…"""
    contents = [
        as_csv(file) if isinstance(file, list) else file.encode() if isinstance(file, str) else file
        for file in files
    ]
    return read_revision([Source(chr(97 + i), content) for i, content in enumerate(contents)])


def errors(*files):
    with pytest.raises(Rejected) as caught:
        read(*files)
    return [finding.render() for finding in caught.value.errors]


def warnings(tables):
    return [finding.render() for finding in tables.findings]
