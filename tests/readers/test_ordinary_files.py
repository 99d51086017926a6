"""Kinds of file that publishers hand out, filled with invented figures."""

import json
import re
from datetime import date

import pytest

from projections.messages import Rejected
from projections.readers.files.opening import load_grids
from projections.readers.labels.facets import Dimension, Quantity
from projections.readers.observations import Request
from projections.readers.reading import TableReader
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.towns.ages.reading import Content, contents, pyramids
from projections.towns.fit.reading import read_municipal
from tests.support.shared import real_file
from tests.support.table_files import (
    as_csv,
    as_dbase,
    as_spreadsheet_xml,
    as_xlsx,
    errors,
    read,
    warnings,
)

YEARS = range(2018, 2023)
BRAZIL = dict(zip(YEARS, range(208_000_000, 213_000_000, 1_000_000), strict=True))
LUSITANIA = dict(zip(YEARS, range(10_300_000, 10_350_000, 10_000), strict=True))
OTHER = [47_000_000] * 5


def towns(content):
    content = content.encode() if isinstance(content, str) else content
    counts = read_municipal(
        [Source("a", as_csv(content) if isinstance(content, list) else content)]
    )
    return {edition.year: edition.people for edition in counts.editions}


WORLD = {
    "World Bank": [
        ["Data Source", "World Development Indicators", ""],
        [],
        ["Last Updated Date", "2024-06-28", ""],
        [],
        ["Country Name", "Country Code", "Indicator Name", "Indicator Code", *YEARS, ""],
        *(
            [name, code, "Population, total", "SP.POP.TOTL", *people, ""]
            for name, code, people in (
                ("Aruba", "ABW", [""] * 5),
                ("Brazil", "BRA", BRAZIL.values()),
                ("Spain", "ESP", OTHER),
                ("World", "WLD", [7_900_000_000] * 5),
            )
        ),
    ],
    "DataBank": [
        [
            "Series Name",
            "Series Code",
            "Country Name",
            "Country Code",
            *(f"{y} [YR{y}]" for y in YEARS),
        ],
        ["Population, total", "SP.POP.TOTL", "Brazil", "BRA", *BRAZIL.values()],
        ["Population growth (annual %)", "SP.POP.GROW", "Brazil", "BRA", *[0.5] * 5],
        ["Urban population", "SP.URB.TOTL", "Brazil", "BRA", *[180_000_000] * 5],
        ["Population, total", "SP.POP.TOTL", "Chile", "CHL", *OTHER],
        [],
        ["Data from database: World Development Indicators"],
    ],
    "UN": [
        ["World Population Prospects 2024"],
        [
            *("Index", "Variant", "Region, subregion, country or area *", "Notes", "Location code"),
            *("ISO2 Alpha-code", "Type", "Parent code", "Year"),
            "Total Population, as of 1 January (thousands)",
            "Total Population, as of 1 July (thousands)",
        ],
        *(
            [7, "Estimates", name, "", number, code, "Country/Area", 931, year, n / 1001, n / 1000]
            for name, number, code in (
                ("Algeria", 12, "DZ"),
                ("Brazil", 76, "BR"),
                ("Spain", 724, "ES"),
            )
            for year, n in zip(YEARS, BRAZIL.values() if code == "BR" else OTHER, strict=True)
        ),
    ],
    "Our World in Data": [
        ["Entity", "Code", "Year", "Population (historical)"],
        *(["Angola", "AGO", year, 30_000_000] for year in YEARS),
        *(["Brazil", "BRA", *pair] for pair in BRAZIL.items()),
    ],
}


@pytest.mark.parametrize("publisher", WORLD)
def test_brazil_among_other_countries(publisher):
    assert read(as_xlsx({"Data": WORLD[publisher]})).populations() == {"BR": BRAZIL}


def un_csv(columns, figures, variants=("Medium",)):
    rows = [["LocID", "Location", "VarID", "Variant", "Time", *columns]]
    for number, variant in enumerate(variants):
        for code, name in ((32, "Argentina"), (76, "Brazil")):
            for year, people in BRAZIL.items():
                own = figures(people / 1000 + number + 76 - code)
                rows.append([code, name, number + 2, variant, year, *own])
    return as_csv(rows)


def test_of_the_uns_variants_the_medium_one_is_taken():
    tables = read(un_csv(["PopTotal"], lambda n: [n], ["Medium", "High", "Median PI"]))
    assert tables.populations() == {"BR": BRAZIL}
    assert "left out: High, Median PI" in str(tables.understood[0])


@pytest.mark.parametrize("case", [bytes.lower, bytes.upper])
def test_the_uns_headers_are_read_in_any_case(case):
    assert read(case(un_csv(["PopTotal"], lambda n: [n]))).populations() == {"BR": BRAZIL}


def test_variants_with_no_central_one_are_refused():
    assert "“High”" in errors(un_csv(["PopTotal"], lambda n: [n], ["High", "Low"]))[0]


def test_the_uns_median_age_is_no_population():
    content = un_csv(["TPopulation1July", "MedianAgePop"], lambda n: [n, 33.9])
    assert read(content).populations() == {"BR": BRAZIL}


def test_of_eurostats_projections_the_baseline_is_taken():
    rows = [["freq,projection,geo\\TIME_PERIOD", *YEARS], ["A,BSL,ES", *OTHER]]
    rows += [["A,HMIGR,PT", *(n + 9 for n in LUSITANIA.values())]]
    tables = read(as_csv([*rows, ["A,BSL,PT", *LUSITANIA.values()]], "\t"))
    assert tables.populations() == {"PT": LUSITANIA}


@pytest.mark.parametrize("header", ["população", "estimativa", "habitantes"])
def test_words_under_the_name_of_a_measure_are_labels(header):
    rural = [["UF", header, *YEARS], ["AC", "Rural", *[200_000] * 5]]
    assert "B2: “Rural” is a part with no whole" in errors(as_csv(rural))[0]
    both = read(as_csv([*rural, ["AC", "Urbana", *[650_000] * 5]]))
    assert both.populations() == {"AC": dict.fromkeys(YEARS, 850_000)}


def world_bank_reply(pages):
    about = {"indicator": {"id": "SP.POP.TOTL", "value": "Population, total"}, "unit": ""}
    about |= {"country": {"id": "BR", "value": "Brazil"}, "countryiso3code": "BRA", "decimal": 0}
    records = [about | {"date": str(year), "value": BRAZIL.get(year)} for year in (2023, *YEARS)]
    paging = {"page": 1, "pages": pages, "per_page": 6, "total": 6 * pages}
    return json.dumps([paging, records]).encode()


def test_the_world_banks_reply_is_read_only_when_it_is_whole():
    assert read(world_bank_reply(pages=1)).populations() == {"BR": BRAZIL}
    assert "one page of 3. Ask for it again with per_page=18" in errors(world_bank_reply(3))[0]


@pytest.mark.parametrize("name", ["AC - Rio Branco", "AC/Rio Branco", "AC-RIO BRANCO"])
def test_a_uf_may_stand_before_its_town(name):
    assert towns([["município", 2022], [name, 364_756]]) == {2022: {"1200401": 364_756}}


def test_of_brazil_and_portugal_among_others_one_is_chosen():
    rows = [["country", *YEARS], ["Brazil", *BRAZIL.values()], ["Peru", *OTHER]]
    source = Source("a", as_csv([*rows, ["Portugal", *LUSITANIA.values()]]))
    assert "--country" in warnings(read_revision([source]))[0]
    assert read_revision([source]).populations() == {"BR": BRAZIL}
    assert read_revision([source], scope="PT").populations() == {"PT": LUSITANIA}


def test_eurostats_spain_is_no_uf_and_its_new_year_is_the_eve():
    rows = [["freq,indic_de,geo\\TIME_PERIOD", *(f"{year + 1} " for year in YEARS)]]
    rows += [[f"A,JAN,{code}", *OTHER[1:], ": c"] for code in ("ES", "RO", "SE")]
    tables = read(as_csv([*rows, ["A,JAN,PT", *(f"{n} ep" for n in LUSITANIA.values())]], "\t"))
    assert tables.populations() == {"PT": LUSITANIA}
    assert "1 January were taken as those of the day before" in warnings(tables)[0]


@pytest.mark.parametrize(
    ("title", "labels", "first"),
    [
        ("", ["2018", "19", "20", "21", "22"], 2018),
        ("", ["98", "99", "00", "01", "02"], 1998),
        ("", [f"01/07/{year}" for year in range(18, 23)], 2018),
        ("", ["pop2018", *(f"pop{year}" for year in range(19, 23))], 2018),
        ("População, 1968-1972", list(range(68, 73)), 1968),
    ],
)
def test_two_digit_years_are_settled_by_their_neighbours(title, labels, first):
    tables = read([[title], ["UF", *labels], ["AC", *range(800, 805)]])
    assert tables.populations() == {
        "AC": dict(zip(range(first, first + 5), range(800, 805), strict=True))
    }


@pytest.mark.parametrize("headers", [["pop91", "pop00", "pop10"], ["10", "00", "91"]])
def test_censuses_that_turn_the_century_settle_their_two_digits(headers):
    tables = read([["UF", *headers], ["AC", 417_000, 557_000, 417_000]])
    assert tables.populations() == {"AC": {1991: 417_000, 2000: 557_000, 2010: 417_000}}


def test_a_year_may_be_flagged_as_estimated_or_provisional():
    headers = ["2018 (p)", "2019e", "2020 est.", "2021 (provisório)", "2022 preliminar"]
    tables = read([["UF", 2017, *headers], ["AC", *range(800, 806)]])
    assert tables.populations() == {
        "AC": dict(zip(range(2017, 2023), range(800, 806), strict=True))
    }


def test_two_digit_years_down_a_column():
    rows = [["UF", "ano", "pop"], *(["AC", year, 800] for year in (1999, "00", "01"))]
    assert list(read(rows).populations()["AC"]) == [1999, 2000, 2001]


def test_two_digits_that_nothing_settles_are_not_years():
    assert "which year" in errors([["UF", 18, 19, 20, 21, 22], ["AC", *[800] * 5]])[0]


@pytest.mark.parametrize(
    "title",
    [
        "População em 2022 (publicada em 27/10/2023)",
        "Censo 2022\nDivulgado em 22 de dezembro de 2023",
        "Population, 2022. Released 3 May 2023",
        "Estimativas para 1º de julho de 2022 - Diário Oficial de 30 de agosto de 2023",
        "Censo 2022\nRio de Janeiro: IBGE, 2023",
        "População 2022\n21/12/2023",
    ],
)
def test_a_release_date_does_not_date_the_figures(title):
    rows = [*([line] for line in title.split("\n")), ["código", "população"], [1200401, 361000]]
    assert towns(rows) == {2022: {"1200401": 361000}}


MIXED = [
    ["Nível", "Cód.", "Brasil, Unidade da Federação, Microrregião e Município", *YEARS],
    ["BR", 1, "Brasil", *BRAZIL.values()],
    ["UF", 12, "Acre", *[880_000] * 5],
    ["MI", 12004, "Rio Branco (AC)", *[500_000] * 5],
    ["CU", 1200401, "Rio Branco/AC", *[400_000] * 5],
    ["MU", 1200401, "Rio Branco (AC)", *[360_000] * 5],
]


@pytest.mark.parametrize("start", [0, 1], ids=["with levels", "without"])
def test_each_command_takes_its_own_of_mixed_levels(start):
    rows = [row[start:] for row in MIXED]
    assert read(rows).populations() == {"BR": BRAZIL, "AC": dict.fromkeys(YEARS, 880_000)}
    assert towns(rows) == {year: {"1200401": 360_000} for year in YEARS}


def test_one_sheet_may_round_another_but_not_differ_from_it():
    def book(other):
        return as_xlsx(
            {name: [["UF", 2020], ["AC", n]] for name, n in (("A", 871000.37), ("B", other))}
        )

    assert read(book(871000)).populations() == {"AC": {2020: 871000}}
    assert "871\xa0001 here, but 871000.37 in a, A, B2" in errors(book(871001))[0]


def test_excel_2003_xml():
    rows = [
        ["Acre & Pará"],
        [],
        ["", "UF", date(2020, 7, 1), 2021],
        ["", "Pará", 8.5e6, "8.600.000"],
    ]
    content = as_spreadsheet_xml({"Capa": [["Leia-me"]], "Dados": rows})
    assert read(content).populations() == {"PA": {2020: 8_500_000, 2021: 8_600_000}}
    assert "damaged or was cut short" in errors(content[:-30])[0]


def test_xml_cannot_grow_by_entities_or_by_a_far_cell():
    content = as_spreadsheet_xml({"a": [["&x;", 1]]}).replace(b"&amp;", b"&")
    declared = content.replace(b"<Workbook", b'<!DOCTYPE a [<!ENTITY x "y">]><Workbook')
    assert "damaged" in errors(declared)[0]
    far = as_spreadsheet_xml({"a": [["x", 1]]}).replace(b"<Row>", b'<Row ss:Index="99999999">')
    assert "million cells" in errors(far)[0]


def test_files_that_are_opened_together_keep_their_order_and_share_one_limit():
    rows = [["UF", 2020], ["AC", 800]]
    files = [Source(f"{n}", as_csv(rows) if n % 2 else as_xlsx({"a": rows})) for n in range(6)]
    reader = TableReader(files, most_cells=6 * 4)
    assert [(file.name, len(file.tables)) for file in reader.files] == [(n, 1) for n in "012345"]
    findings = [each for file in TableReader(files, most_cells=12).files for each in file.findings]
    assert {"million cells" in each.render() for each in findings} == {True}


def test_xml_need_not_declare_its_prefix():
    content = as_spreadsheet_xml({"Plan1": [["x", 1]]})
    (grid,) = load_grids(Source("a", re.sub(rb'xmlns:ss="[^"]*"', b"", content)))
    assert (grid.sheet, grid.cells.tolist()) == ("Plan1", [["x", 1]])


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
def test_dbase_keeps_its_accents_and_skips_deleted_records(encoding):
    rows = [["NOME", "POP"], ["São Paulo", 11], ["gone", 0], ["Goiânia", -2]]
    content = as_dbase(rows, encoding, deleted=[1])
    assert load_grids(Source("a", content))[0].cells.tolist() == [*rows[:2], rows[3]]
    with pytest.raises(Rejected, match="cut short"):
        load_grids(Source("a", content[:-9]))


def test_datasus_ages_add_up_to_ibges_estimate():
    reader = TableReader([Source.from_path(real_file("datasus/POPSBR24.zip"))])
    assert list(contents(reader).values()) == [{Content.AGES, Content.AGES_BY_SEX}]
    found = reader.select(Request(Quantity.POPULATION, keep=(Dimension.SEX, Dimension.AGE)))
    (pyramid,) = pyramids(found, reader.report)
    assert (pyramid.people.shape, pyramid.people.sum()) == ((5570, 2, 81), 212_583_750)
    assert reader.report.findings == []


def test_births_under_headers_such_as_nasc2014_are_never_a_population():
    text = "codigo,municipio,nasc2014,nasc2015,media\n120040,RIO BRANCO,7000,6900,6950\n"
    reader = TableReader([Source("a", text.encode())])
    births = reader.select(Request(Quantity.BIRTHS))
    assert [place.code for place in births.places] == ["1200401"]
    assert (births.year.tolist(), births.value.tolist()) == ([2014, 2015], [7000, 6900])
    assert list(map(str, reader.understood)) == [
        "a: births; in people; Rio Branco (AC); 2014–2015; left out: media."
    ]
    with pytest.raises(Rejected, match=r"C1: This table holds births \(“nasc2014”\)"):
        towns(text)


def test_the_line_of_a_table_says_its_unit_and_what_was_added_up():
    text = "População (mil)\ncode;sexo;2022\n1200401;Homens;176,5\n1200401;Mulheres;188,1\n"
    counts = read_municipal([Source("a", text.encode())])
    assert counts.editions[0].people == {"1200401": 364_600}
    assert list(map(str, counts.understood)) == [
        "a: population; in thousands; Rio Branco (AC); 2022; added up by sex."
    ]


def test_a_part_that_no_list_knows_is_refused_by_name():
    text = "code,moradia,2022\n1200401,palafita,900\n1200401,alvenaria,300000\n"
    with pytest.raises(Rejected, match="B2: “palafita” is a part with no whole"):
        towns(text)
    assert towns(text + "1200401,Total,361000\n") == {2022: {"1200401": 361000}}


@pytest.mark.parametrize(
    "title",
    [
        "Instituto de Planejamento Urbano",
        "Secretaria da Mulher",
        "Relatório - 50 anos do censo",
        "Conselho das Crianças",
        "População de Rio Branco",
        "Quadro 1-4",
        "Crescimento dos municípios",
        "Municípios com mais de 100 mil habitantes",
    ],
)
def test_a_title_that_limits_nothing_changes_nothing(title):
    assert towns(f"{title}\ncode,2022\n1200401,361000\n") == {2022: {"1200401": 361000}}


@pytest.mark.parametrize(
    "title", ["População parda", "Acre - Rural", "Population ages 65 and above", "Crianças"]
)
def test_a_title_that_limits_the_people_is_refused(title):
    with pytest.raises(Rejected, match=f"A1: “{title}” is a part with no whole"):
        towns(f"{title}\ncode,2022\n1200401,61000\n")


@pytest.mark.parametrize(
    "text",
    [
        "cod_ibge,populacao_2022,eleitores_2022\n1200401,361000,250000",
        "code,Year,PopTotal,PopDensity\n1200401,2022,361000,41",
        "População de Rio Branco - AC\nano,pop\n2022,361000",
        "Município,2022\nAcre,830000\nRio Branco,361000\nGoiás,7000000",
    ],
)
def test_the_population_is_told_from_what_stands_beside_it(text):
    assert towns(text + "\n") == {2022: {"1200401": 361000}}


@pytest.mark.parametrize(
    ("rows", "limit"),
    [
        ("Title\nAC,{0}\n", "more than 20000 headings"),
        ("x{0},5\n", "more than 20000 different places"),
    ],
)
def test_past_a_limit_a_table_is_refused(rows, limit):
    assert limit in errors("UF,2020\n" + "".join(map(rows.format, range(5000, 25_002))))[0]


@pytest.mark.parametrize(
    "text",
    [
        "População ('000)\ncode;2022\n1200401;361",
        "Município;2022\nRio Branco (AC) ........;361 000",
        "Nº;Município;2022\n1º;Rio Branco (AC);361000",
    ],
)
def test_the_habits_of_printed_tables(text):
    assert towns(text + "\n") == {2022: {"1200401": 361000}}


def test_a_column_that_describes_each_place_splits_nothing():
    text = "code,2022,tipologia\n1200401,361000,Urbano\n1200708,18000,Rural\n"
    assert towns(text) == {2022: {"1200401": 361000, "1200708": 18000}}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["Ano", 12, 52], [2022, 870, 7200]], {"AC": {2022: 870}, "GO": {2022: 7200}}),
        ([["Anos", "Espanha", "Portugal", "Suécia"], [2022, 48, 10, 11]], {"PT": {2022: 10}}),
        (
            [["UF", "ano", "pop_0", "1+", "Idade ignorada"], ["AC", 2022, 9, 800, 1]],
            {"AC": {2022: 810}},
        ),
        (
            [["LocID", "Location", "VarID", "Time", "PopTotal"], [76, "Brazil", 2, 2022, 210306.4]],
            {"BR": {2022: 210_306_400}},
        ),
        (
            [
                ["Sex", "", "Total"],
                [],
                ["TIME", 2021, "", 2022],
                ["GEO (Labels)"],
                ["Spain", 47, "", 48, "p"],
                ["Portugal", 10, "", 11, "p"],
            ],
            {"PT": {2021: 10, 2022: 11}},
        ),
    ],
    ids=["codes across", "countries across", "unknown ages", "the UN's CSV", "Eurostat's workbook"],
)
def test_more_publishers_layouts(rows, expected):
    assert read(as_xlsx({"Sheet 1": rows})).populations() == expected


def test_rows_under_a_filter_of_several_places_are_of_none():
    text = "UF: Acre\nano,pop\n2020,800\nUF: Acre, Pará\nano,pop\n2021,9000\n"
    assert errors(text)[0].startswith("a, A4: ")
