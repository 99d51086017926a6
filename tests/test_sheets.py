import csv
import io
import json
from datetime import date

import numpy as np
import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from projections.messages import Refusal
from projections.sheets import Sheet, save, stream, to_csv, to_xlsx

NAMES = ["=1+1", "+1", "-1", "@SUM(A1)", " =1+1", "<b>x</b>", "http://example.test"]
SHEET = Sheet("a/b", ["=name", "change"], [(name, -5) for name in NAMES])


def test_csv_marks_what_a_spreadsheet_would_run_and_leaves_numbers_alone():
    header, *rows = csv.reader(io.StringIO(to_csv(SHEET).decode()))
    assert header == ["'=name", "change"]
    assert [row[0] for row in rows] == [f"'{name}" for name in NAMES[:5]] + NAMES[5:]
    assert {row[1] for row in rows} == {"-5"}


def test_xlsx_holds_text_as_text():
    cells = load_workbook(io.BytesIO(to_xlsx(SHEET))).active["A"][1:]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(n, "s", None) for n in NAMES]


def test_a_table_longer_than_a_worksheet_is_refused_and_not_cut():
    def rows(count):
        return Sheet("long", ["n"], blocks=[[np.full(count - 1, np.nan)], [7]])

    book = CalamineWorkbook.from_filelike(io.BytesIO(to_xlsx(rows(2**20 - 1))))
    cells = book.get_sheet_by_index(0).to_python()
    assert (len(cells), cells[-1]) == (2**20, [7])
    with pytest.raises(Refusal, match="too many rows"):
        to_xlsx(rows(2**20))


def test_saving_over_a_file_keeps_its_permissions_and_the_link_to_it(tmp_path):
    private, link = tmp_path / "private.csv", tmp_path / "link.csv"
    private.touch(mode=0o600)
    link.symlink_to(private)
    save(link, b"new")
    assert (private.read_bytes(), private.stat().st_mode & 0o777) == (b"new", 0o600)
    assert link.is_symlink()


def test_the_brazilian_csv_has_a_mark_semicolons_and_decimal_commas():
    sheet = Sheet("t", ["name", "rate"], [("S. João; d'El-Rei", -0.25), ("=1.5", float("nan"))])
    written = "\ufeffname;rate\r\n\"S. João; d'El-Rei\";-0,25\r\n'=1.5;\r\n"
    assert b"".join(stream(sheet, file_format="csv-br")) == written.encode()


def test_a_block_of_arrays_gives_the_same_rows_in_every_format():
    places = np.array(['a,"b"\n<&>', " _x0041_ \x01é"], dtype=object)[:, None]
    values = np.array([[1.5e-7, np.nan, -2.0], [0.1 + 0.2, np.inf, 1e22]])
    block = [places, np.arange(3), values, date(2024, 2, 29), None]
    sheet = Sheet("t", ["place", "n", "value", "day", "none"], blocks=[block])
    expected = [
        [places[y, 0], x, values[y, x] if np.isfinite(values[y, x]) else None, "2024-02-29", None]
        for y in range(2)
        for x in range(3)
    ]
    records = json.loads(b"".join(stream(sheet, file_format="json")))
    assert records == [dict(zip(sheet.columns, row, strict=True)) for row in expected]
    _, *lines = csv.reader(io.StringIO(to_csv(sheet).decode()))
    assert [
        [a, int(b), float(c) if c else None, d, e or None] for a, b, c, d, e in lines
    ] == expected
    book = CalamineWorkbook.from_filelike(io.BytesIO(to_xlsx(sheet)))
    _, *cells = book.get_sheet_by_index(0).to_python()
    assert [[a, b, c or None, str(d), e or None] for a, b, c, d, e in cells] == expected


def test_a_table_with_no_rows_is_its_header():
    sheet = Sheet("t", ["a", "b"], blocks=[[np.zeros(0), "x"]])
    assert to_csv(sheet) == b"a,b\r\n"
    assert json.loads(b"".join(stream(sheet, file_format="json"))) == []
    assert list(load_workbook(io.BytesIO(to_xlsx(sheet))).active.values) == [("a", "b")]


def test_worksheets_get_different_names_and_a_truth_is_a_number():
    book = load_workbook(
        io.BytesIO(to_xlsx(Sheet("about", ["a"], [[True]]), Sheet("About", ["b"])))
    )
    assert (book.sheetnames, book.active["A2"].value) == (["about", "About 2"], 1)
