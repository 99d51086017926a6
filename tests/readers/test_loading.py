import gzip
import io
import json
import re
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.messages import Refusal, Rejected
from projections.readers.files import limits
from projections.readers.files.grid import clean, text_of
from projections.readers.files.opening import load_grids, open_source
from projections.readers.source import MAX_FILE_BYTES, Source
from projections.revisions.reading.files import read_revision
from tests.support.table_files import as_csv, as_ods, as_xls, as_xlsx, as_zip

ROWS = [["UF", "População"], ["São Paulo", "44,5"], ["Piauí", "3"], ["Rondônia", "1"]]


def cells(content):
    (grid,) = load_grids(Source("misnamed.pdf", content))
    return [[text_of(cell) for cell in row] for row in grid.cells.tolist()]


def cause(content):
    with pytest.raises(Rejected) as caught:
        load_grids(Source("file", content))
    return str(caught.value)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"],
)
def test_encoding_and_separator_change_nothing(encoding, separator):
    assert cells(as_csv(ROWS, separator, encoding)) == ROWS


@pytest.mark.parametrize(
    "content",
    [
        b"sep=;\r\n" + as_csv(ROWS, ";"),
        as_csv(ROWS, ";", lineterminator="\r"),
        as_csv(ROWS, ";", lineterminator="\r\r\n"),
        gzip.compress(as_csv(ROWS)),
    ],
    ids=["sep line", "old Mac", "doubled CR", "gzip"],
)
def test_other_ways_of_saving_text(content):
    assert cells(content) == ROWS


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_only_accents_may_come_late_in_a_long_file(encoding):
    states = [[name, "1"] for name in ("Pará", "São Paulo", "Ceará", "Goiás", "Piauí", "Rondônia")]
    rows = [["Acre", "1234567"]] * 20_000 + states * 4
    assert cells(as_csv(rows, encoding=encoding))[-6:] == states


def test_a_quoted_line_break_starts_no_row_and_short_rows_are_padded():
    assert cells(b'"A title,\nin two lines"\n\na,b\n1,2') == [
        *(["A title, in two lines", ""], ["", ""], ["a", "b"], ["1", "2"])
    ]


@pytest.mark.parametrize("quoting", [0, 1])
def test_a_long_file_keeps_every_row(quoting):
    rows = [[str(number), "x" * (number % 7)] for number in range(25_600)]
    assert cells(as_csv(rows, quoting=quoting)) == rows


@pytest.mark.parametrize("save", [as_xls, as_xlsx, as_ods])
def test_a_workbook_keeps_its_sheets_positions_and_types(save):
    content = save({"CE ": [[], ["", " a\nb ", 3, date(2020, 7, 1)]], "Other": [[1.5]]})
    first, second = load_grids(Source("book.csv", content))
    assert (first.sheet, first.cells[1].tolist()) == ("CE", ["", "a b", 3.0, date(2020, 7, 1)])
    assert second.cells[0].tolist() == [1.5]


def test_an_archive_gives_its_tables_and_skips_the_rest():
    members = {
        "a.csv": as_csv(ROWS),
        "inner.zip": as_zip({"b.xlsx": as_xlsx({"S": ROWS})}),
        "note.pdf": b"%PDF-1.4",
        "__MACOSX/._a.csv": b"\0\5\x16\7",
    }
    grids, findings = open_source(Source("all.zip", as_zip(members)), limits.Allowance())
    assert [grid.file for grid in grids] == ["all.zip/a.csv", "all.zip/inner.zip/b.xlsx"]
    assert [f.render() for f in findings] == [
        "all.zip/note.pdf: Skipped, because it is not a table."
    ]


def test_sidras_values_reply_with_or_without_its_header():
    header = {"V": "Valor", "D1C": "UF (Código)", "D1N": "UF", "D2C": "Ano (Código)", "D2N": "Ano"}
    record = {"V": "7", "D1C": "12", "D1N": "Acre", "D2C": "2020", "D2N": "2020"}
    for reply in ([header, record], [record]):
        tables = read_revision([Source("a", json.dumps(reply).encode())])
        assert tables.populations() == {"AC": {2020: 7}}


PAGE = """<html><head><title>Export</title><style>td {color: red}</style></head>
<p>Popula&ccedil;&atilde;o <b>residente</b></p><table>
<tr><th rowspan=2>UF</th><th colspan="2">Ano</th></tr> <tr><th>2020<th>2021
<tr><td>São<br>Paulo<td>&nbsp;<td>548.952<sup>1</sup><script>7</script>
</table>Fonte: IBGE</html>"""


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_an_html_table_is_read_as_a_spreadsheet_shows_it(encoding):
    assert cells(PAGE.encode(encoding)) == [
        ["População residente", "", ""],
        ["UF", "Ano", ""],
        ["", "2020", "2021"],
        ["São Paulo", "", "548.952"],
        ["Fonte: IBGE", "", ""],
    ]


@given(st.lists(st.sampled_from([*re.findall("<[^>]*>|[^<]+", PAGE), "<![x", "<", "&#"])))
def test_any_markup_gives_grids_or_findings(parts):
    grids, findings = open_source(
        Source("file", "".join(["<p>", *parts]).encode()), limits.Allowance()
    )
    assert bool(grids) != bool(findings)


@pytest.mark.parametrize("header", [0, None])
@pytest.mark.parametrize("index", [True, False])
def test_the_labels_that_pandas_makes_up_are_blank(header, index):
    rows = [["Título", ""], *ROWS]
    saved = pd.read_csv(io.BytesIO(as_csv(rows)), header=header).to_csv(index=index)
    found = [row[index:] for row in cells(saved.encode())]
    assert found == [["", ""]] * (header is None) + rows
    assert not index or {row[0] for row in cells(saved.encode())} == {""}


def test_ages_beside_a_blank_corner_are_kept():
    down = [["", "2020", "2021"], ["0", "7", "8"], ["1", "6", "7"]]
    across = [list(row) for row in zip(*down, strict=True)]
    assert (cells(as_csv(down)), cells(as_csv(across))) == (down, across)


def _encrypted_zip():
    content = bytearray(as_zip({"a.csv": b"a,b"}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


REFUSED = {
    "empty": (lambda: b"", "empty"),
    "blank": (lambda: b"\xef\xbb\xbf ;;\r\n;;", "empty"),
    "empty workbook": (lambda: as_xlsx({"S": []}), "empty"),
    "error page": (
        lambda: b"\n<!DOCTYPE html><title>404 Not Found</title>",
        "page (404 Not Found)",
    ),
    "page laid out as a table": (lambda: b"<table><tr><td>Erro<td>404</table>", "web page"),
    "cut html": (lambda: PAGE[: PAGE.index("52<sup>")].encode() + b"<td>", "cut short"),
    "endless tag": (lambda: b"<a " * 400_000, "damaged"),
    "merged html": (lambda: b"<table><tr>" + b"<td colspan=16000>" * 1600, "columns"),
    "cut xlsx": (lambda: as_xlsx({"S": ROWS})[:-200], "cut short"),
    "cut xls": (lambda: as_xls({"S": ROWS})[:1500], "cut short"),
    "cut json": (lambda: b'[{"V": "7", "D1', "cut short"),
    "cut utf-16": (lambda: as_csv(ROWS, encoding="utf-16")[:-1], "cut short"),
    "open quote": (lambda: b'a,b\n1,"2\n3,4\n', "never closed"),
    "encrypted zip": (_encrypted_zip, "password"),
    "encrypted xlsx": (
        lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
        "password",
    ),
    "pdf": (lambda: b"%PDF-1.7", "PDF file"),
    "binary": (lambda: bytes(range(256)) * 4, "not a table"),
    "other json": (lambda: b'{"error": 500}', "not a reply of SIDRA"),
    "no table inside": (lambda: as_zip({"a.pdf": b"%PDF"}), "holds no table"),
    "nested": (lambda: as_zip({"a": as_zip({"b": as_zip({"c": b"1,2"})})}), "nested"),
    "many members": (lambda: as_zip({f"{n}": b"1" for n in range(501)}), "more than 500 files"),
    "ragged": (lambda: b"1,2\n" * 3000 + b"," * 16_000, "25 million cells"),
    "wide": (lambda: b"a," * 20_000, "columns"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_an_unusable_file_is_refused_with_the_cause(case):
    make, words = REFUSED[case]
    assert words in cause(make())


@pytest.mark.parametrize("corner", ["XFD1048576", "Z1000000"])
def test_a_stray_cell_far_away_is_refused_and_kills_nothing(corner):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active[corner] = 1
    book.save(buffer)
    assert "25 million cells" in cause(buffer.getvalue())


def test_a_zip_bomb_is_refused_by_its_declared_size():
    content = bytearray(as_zip({"a.csv": b"0" * 1000}))
    size = content.index(b"PK\x01\x02") + 24
    content[size : size + 4] = (limits.MAX_UNPACKED_BYTES + 1).to_bytes(4, "little")
    assert "500 MB" in cause(bytes(content))
    content[size : size + 4] = (10).to_bytes(4, "little")
    assert "damaged" in cause(bytes(content))


def test_a_declared_dimension_alone_costs_nothing():
    with zipfile.ZipFile(io.BytesIO(as_xlsx({"S": ROWS}))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = members[sheet].replace(
        b"<sheetData", b'<dimension ref="A1:XFD1048576"/><sheetData'
    )
    assert cells(as_zip(members)) == ROWS


def test_a_path_that_is_missing_or_too_large_is_refused(tmp_path):
    with pytest.raises(Refusal, match="No such file"):
        Source.from_path(tmp_path / "absent")
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(Refusal, match="200 MB"):
        Source.from_path(tmp_path / "large")


@given(
    st.lists(st.lists(st.text('ab1 ,;"\né', max_size=5), min_size=2, max_size=2), max_size=5),
    st.sampled_from(",;\t"),
)
def test_any_cells_come_back_from_a_csv(rows, separator):
    rows = [["a", "b"], *rows]
    content = f"sep={separator}\n".encode() + as_csv(rows, separator)
    assert cells(content) == [[clean(cell) for cell in row] for row in rows]


@given(st.sampled_from([b"", b"PK\3\4", b"\x1f\x8b", b"\xff\xfe", b"[{"]), st.binary(max_size=80))
def test_any_bytes_give_grids_or_findings(start, rest):
    grids, findings = open_source(Source("file", start + rest), limits.Allowance())
    assert bool(grids) != bool(findings)


WORKBOOKS = [as_xls({"S": ROWS}), as_zip({"a.csv": as_csv(ROWS)})]


@settings(max_examples=30)
@given(st.sampled_from(WORKBOOKS), st.integers(0, 10**6), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused(content, position, damage):
    position %= len(content)
    with suppress(Rejected):
        assert load_grids(
            Source("f", content[:position] + damage + content[position + len(damage) :])
        )


def _with_part(workbook, name, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    assert old in parts[name]
    return as_zip(parts | {name: parts[name].replace(old, new)})


@pytest.mark.parametrize(
    ("save", "part", "end", "filler"),
    [
        (
            as_xlsx,
            "xl/worksheets/sheet1.xml",
            b"</sheetData>",
            b'<row r="1048576"><c r="XFD1048576" s="0"/></row>',
        ),
        (
            as_ods,
            "content.xml",
            b"</table:table>",
            b'<table:table-row table:number-rows-repeated="1048574">'
            b'<table:table-cell table:number-columns-repeated="16384"/></table:table-row>',
        ),
    ],
)
def test_cells_that_are_only_formatted_do_not_count(save, part, end, filler):
    workbook = _with_part(save({"a": [["UF", 2010], ["AC", 5]]}), part, end, filler + end)
    assert load_grids(Source("a", workbook))[0].cells.shape == (2, 2)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize("name", ["Pará", "São Paulo"])
def test_no_break_spaces_do_not_sway_the_code_page(encoding, name):
    content = f"{name};1\xa0657\xa0620;1\xa0677\xa0766\n".encode(encoding)
    assert load_grids(Source("a", content))[0].cells[0].tolist() == [name, "1 657 620", "1 677 766"]


def test_a_reply_of_sidra_with_only_codes_is_refused():
    with pytest.raises(Rejected, match="without /f/c"):
        load_grids(Source("a", b'[{"V": "9", "D1C": "12"}]'))
