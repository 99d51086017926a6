import json
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from projections.geography import PLACES, REGIONS, UFS, fold
from projections.messages import Rejected
from projections.revisions.reading.result import fit_findings
from projections.tables import Measure
from tests.support.table_files import as_csv, as_ods, as_xls, as_xlsx, as_zip, errors, read

YEARS = range(2020, 2026)
PEOPLE = {uf.code: {y: 30_000 * uf.ibge_code + 977 * (y - 2020) for y in YEARS} for uf in UFS}
EXPECTED = PEOPLE | {
    whole: {year: sum(PEOPLE[uf.code][year] for uf in PLACES[whole].states()) for year in YEARS}
    for whole in ("BR", *(region.code for region in REGIONS))
}
LONG = [
    ["place", "year", "population"],
    *([uf.name, *n] for uf in UFS for n in PEOPLE[uf.code].items()),
]
WIDE = [["UF", *YEARS], *([uf.code, *PEOPLE[uf.code].values()] for uf in UFS)]


@pytest.mark.parametrize("save", [as_xls, as_xlsx, as_ods])
def test_each_workbook_format_with_years_as_dates(save):
    rows = [["UF", *(date(year, 7, 1) for year in YEARS)], *WIDE[1:]]
    assert read(save({"Plan1": rows})).populations() == EXPECTED


def with_subtotals():
    yield ["Região", "UF", *YEARS, "Total"]
    for region in REGIONS:
        for index, uf in enumerate(region.states()):
            yield ["" if index else region.name, uf.name, *PEOPLE[uf.code].values(), 1]
        yield ["", "Subtotal", *EXPECTED[region.code].values(), 1]
    yield ["Total geral", "", *EXPECTED["BR"].values(), 1]


LETTERS = dict(zip((region.code for region in REGIONS), ("N", "NE", "SE", "S", "CO"), strict=True))
LAYOUTS = {
    "long": LONG,
    "years across": WIDE,
    "portuguese": [["Localidade", "Ano", "População"], *LONG[1:]],
    "value": [["sigla_uf", "ano", "valor"], *LONG[1:]],
    "eurostat": [["geo", "TIME_PERIOD", "OBS_VALUE"], *LONG[1:]],
    "melted": [["UF", "variable", "value"], *LONG[1:]],
    "row numbers like years": [[1900 + n if n else "", *row] for n, row in enumerate(WIDE)],
    "columns reversed": [row[::-1] for row in LONG],
    "places across": [["Ano", *(row[0] for row in WIDE[1:])], *list(zip(*WIDE, strict=True))[1:]],
    "blank corner": [["", *YEARS], *WIDE[1:]],
    "pop_2020": [["state", *(f"pop_{year}" for year in YEARS)], *WIDE[1:]],
    "202007 across": [["UF", *(f"{year}07" for year in YEARS)], *WIDE[1:]],
    "202007 down": [LONG[0], *([name, f"{year}07", n] for name, year, n in LONG[1:])],
    "ibge codes": [["Código", *YEARS], *([uf.ibge_code, *PEOPLE[uf.code].values()] for uf in UFS)],
    "name and letters": [
        WIDE[0],
        *([f"{uf.name} ({uf.code})", *PEOPLE[uf.code].values()] for uf in UFS),
    ],
    "iso codes": [WIDE[0], *([f"BR-{row[0]}", *row[1:]] for row in WIDE[1:])],
    "row numbers": [[index - 1 if index else "", *row] for index, row in enumerate(LONG)],
    "merged places": [[row[0] * (row[1] in ("year", 2020)), *row[1:]] for row in LONG],
    "repeated header": [*WIDE[:10], [], ["(continua)"], WIDE[0], *WIDE[10:]],
    "note in the middle": [*WIDE[:10], ["Nota: revisto em 2026"], *WIDE[10:]],
    "section titles": [WIDE[0], ["Região Norte"], *WIDE[1:8], ["Outras regiões"], *WIDE[8:]],
    "units": [WIDE[0], ["-", *["(hab)"] * 6], *WIDE[1:]],
    "subtotals": list(with_subtotals()),
    "subtotals in a long table": [*LONG[:7], ["Subtotal", "", 5], *LONG[7:], ["Total", "", 9]],
    "regions' letters": [
        ["Região", *WIDE[0]],
        *([LETTERS[uf.parent], *row] for uf, row in zip(UFS, WIDE[1:], strict=True)),
    ],
    "thousands": [
        ["População (mil pessoas)"],
        WIDE[0],
        *([r[0], *(f"{n / 1000:.4f}" for n in r[1:])] for r in WIDE[1:]),
    ],
    "an amount in the title": [["População chega a 212,6 milhões"], *WIDE],
    "urban and rural": [
        ["UF", "Situação", *YEARS],
        *(line for r in WIDE[1:] for line in ([r[0], "Total", *r[1:]], ["", "Urbana", *[7] * 6])),
    ],
    "one remark that says Total": [
        [*WIDE[0], "obs"],
        *([*r, "Total" if r[0] == "SP" else "ok"] for r in WIDE[1:]),
    ],
    "many remarks that say Total": [
        [*LONG[0], "cobertura"],
        *([*r, "Total" if r[1] > 2022 else "parcial"] for r in LONG[1:]),
    ],
    "other columns": [
        [*LONG[0], "área", "densidade", "obs"],
        *([*r, 8.5, 2, "ok"] for r in LONG[1:]),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_changes_nothing(layout):
    tables = read(LAYOUTS[layout])
    assert tables.populations() == EXPECTED
    assert tables.findings == fit_findings(tables) == []


def test_of_months_written_as_202007_only_july_is_used():
    months = [(year, month) for year in YEARS for month in range(1, 13)]
    rows = [
        ["UF", *(year * 100 + month for year, month in months)],
        ["RR", *(PEOPLE["RR"][year] + month - 7 for year, month in months)],
    ]
    assert read(as_xlsx({"S": rows})).populations() == {"RR": PEOPLE["RR"]}


def test_counts_that_read_as_months_stay_counts():
    counts = [200_107, 200_207, 200_307, 200_450, 200_560, 200_670]
    expected = {"RR": dict(zip(YEARS, counts, strict=True))}
    assert read([WIDE[0], ["RR", *counts]]).populations() == expected


def test_counts_that_read_as_a_run_of_years_stay_counts():
    counts = {"SP": range(1000, 1060, 10), "RJ": range(2000, 2060, 10), "MG": range(3000, 3060, 10)}
    tables = read([WIDE[0], *([uf, *row] for uf, row in counts.items())])
    assert {uf: [*row.values()] for uf, row in tables.populations().items()} == {
        uf: [*row] for uf, row in counts.items()
    }


def test_a_table_of_only_some_ages_is_not_said_to_be_absent():
    rows = [["UF", "idade", *YEARS], *(["RR", age, *[500] * 6] for age in range(15))]
    (error,) = errors(rows)
    assert "Roraima, population: no age group starts at 15" in error


def test_a_reply_of_sidra_with_only_codes():
    names = ("Unidade da Federação", "Variável", "Ano")
    header = {"V": "Valor"} | {f"D{n}C": f"{name} (Código)" for n, name in enumerate(names, 1)}
    records = [
        {"V": str(n), "D1C": str(uf.ibge_code), "D2C": "9324", "D3C": str(year)}
        for uf in UFS
        for year, n in PEOPLE[uf.code].items()
    ]
    assert read(json.dumps([header, *records])).populations() == EXPECTED
    records[0]["D2C"] = "1000093"
    assert "without /f/c" in errors(json.dumps([header, *records]))[0]


def test_an_html_table_keeps_the_unit_in_its_title():
    lines = [WIDE[0], *([row[0], *(f"{n / 1000:.4f}" for n in row[1:])] for row in WIDE[1:])]
    table = "".join("<tr>" + "".join(f"<td>{cell}" for cell in line) for line in lines)
    assert read(f"<h1>População <i>(mil)</i></h1><table>{table}</table>").populations() == EXPECTED


@settings(max_examples=60)
@given(st.data())
def test_how_a_table_was_typed_and_saved_changes_nothing(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    header, *body = pick(LONG, WIDE)
    case, group, mark = pick(str, str.upper, fold), pick("", ".", ",", " "), pick("", "(1)", "*")

    def typed(cell):
        if isinstance(cell, str):
            return case(cell) + mark
        return cell if cell in YEARS else f"{cell:,}".replace(",", group) + mark

    body = [list(map(typed, row)) for row in body[:: pick(1, -1)]]
    body.insert(data.draw(st.integers(0, len(body))), [])
    above = pick(
        [],
        [["Projeção da população, 2020-2025"], []],
        [["Gerado em", "21/12/2026"], ["Linhas", 27]],
    )
    below = pick([], [["Fonte: IBGE, 2024"], ["(1) Revisto."]], [[], ["Notas"], ["-", "Zero"]])
    margin = [""] * pick(0, 1, 3)
    rows = [[*margin, *row] for row in (*above, map(typed, header), *body, *below)]
    content = as_csv(rows, pick(",", ";", "\t"), pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    assert read(content).populations() == EXPECTED


WORDS = [
    *("", "", "", "ano", "UF", "idade", "sexo", "população", "nascimentos", "óbitos", "nqx", "TEF"),
    *("variável", "Total", "Homens", "M", "Acre", "Brasil", "Sul", "Portugal", "0-4", "5+", "90+"),
    *("Ano:", "Fonte: x", "-", "...", "mil", "1.234", "1,5", 0, 1, 5, -7, 2020, 2021, 2022, 5e9),
]
SEEDS = [
    [["UF", 2020, 2021, 2022], ["Acre", 9, 9, 9], ["Sul", 7, 7, 7]],
    [
        ["UF", "ano", "idade", "sexo", "população"],
        *(["AC", 2020, a, s, 5] for a in ("0-4", "5+") for s in "HM"),
    ],
    [
        ["Acre"],
        ["Ano:", 2020],
        ["idade", "nqx", "", "idade", "TEF"],
        [0, 0.1, "", 15, 0.1],
        ["1+", 1, "", 20, 0.2],
    ],
    [],
]
EDITS = st.lists(
    st.tuples(st.integers(0, 5), st.integers(0, 4), st.sampled_from(WORDS)), max_size=14
)


@settings(max_examples=400)
@given(st.sampled_from(SEEDS), EDITS)
def test_any_grid_gives_sound_figures_or_findings(seed, edits):
    rows = [[*row, *[""] * 5][:5] for row in [*seed, *[[]] * 6][:6]]
    for row, column, word in edits:
        rows[row][column] = word
    with suppress(Rejected):
        tables = read(rows)
        assert tables.figures
        for known in tables.figures.values():
            assert known
            assert all(len(table.years) == len(table.values) > 0 for table in known.values())
        assert all(n > 0 for years in tables.populations().values() for n in years.values())
        fit_findings(tables)


def test_figures_that_look_like_years_are_still_figures():
    rows = [["place", "year", "deaths"], *(["RR", year, 4030 - year] for year in YEARS)]
    assert read(rows).figures["RR"][Measure.DEATHS].by_year() == {y: 4030 - y for y in YEARS}


def test_several_files_or_their_zip_make_one_revision():
    births = [["local", "ano", "nascimentos"], *([uf.code, 2020, 10] for uf in UFS)]
    files = [as_csv(WIDE[:9]), as_xlsx({"S": [WIDE[0], *WIDE[9:]]}), as_csv(births)]
    archive = as_zip({"leia-me.txt": b"Dados do IBGE", **dict(zip("xyz", files, strict=True))})
    for tables in (read(*files), read(archive)):
        assert tables.populations() == EXPECTED
        assert tables.figures["BR"][Measure.BIRTHS].by_year() == {2020: 270}


def test_deaths_by_age_are_added_up():
    rows = [["place", "year", "age", "deaths"], *(["SP", 2020, age, 10] for age in range(91))]
    assert read(rows).figures["SP"][Measure.DEATHS].by_year() == {2020: 910}


def test_deaths_of_children_alone_are_not_taken_for_all_deaths():
    rows = [["place", "year", "age", "deaths"], *(["SP", 2020, age, 10] for age in range(18))]
    assert "deaths: no age group starts at 18" in errors(rows)[0]


@pytest.mark.parametrize("header", ["Indicador", ""])
def test_measures_in_rows(header):
    rows = [
        ["Acre"],
        [header, *YEARS],
        ["População", *[900] * 6],
        ["Óbitos", *[7] * 6],
        ["PIB", *[1] * 6],
    ]
    known = read(rows).figures["AC"]
    assert {measure: table.values[0] for measure, table in known.items()} == {
        "population": 900,
        "deaths": 7,
    }


@pytest.mark.parametrize(("men", "women"), ["HM", "MF"])
def test_m_is_told_from_the_letter_beside_it(men, women):
    rows = [["UF", "sexo", *YEARS], ["AC", men, *[4] * 6], ["AC", women, *[5] * 6]]
    known = read(rows).figures["AC"]
    assert [known[m].values[0] for m in ("males", "females", "population")] == [4, 5, 9]
    assert "does not say which sex" in errors([rows[0], ["AC", "M", *[4] * 6]])[0]


def test_only_some_places_give_no_brazil():
    tables = read([WIDE[0], *WIDE[21:24], ["Total", *EXPECTED["SU"].values()]])
    assert tables.populations() == {code: EXPECTED[code] for code in ("SU", "PR", "SC", "RS")}


def test_portugal():
    tables = read(
        [["country", "date", "population"], *(["Portugal", f"31/12/{y}", 10**7] for y in YEARS)]
    )
    assert (tables.scope, tables.findings) == ("PT", [])
    assert tables.populations() == {"PT": dict.fromkeys(YEARS, 10**7)}


@pytest.mark.parametrize(
    ("header", "code"), [("Brasil e Unidade da Federação", "BR"), ("Código", "NO")]
)
def test_code_1_is_brazil_only_under_sidras_header(header, code):
    assert set(read([[header, *YEARS], [1, *[9] * 6], [35, *[5] * 6]]).figures) == {code, "SP"}
