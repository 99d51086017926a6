"""Towns' tables that are easy to misread, filled with invented figures."""

import pytest

from projections.messages import Rejected
from projections.municipal_codes import other_names, with_check_digit
from projections.readers.labels.facets import Quantity
from projections.readers.observations import Request
from projections.readers.reading import TableReader
from projections.readers.source import Source
from tests.support.shared import real_file

KNOWN = {
    "3555307": "Turmalina",
    "3500204": "Adolfo",
    "3303807": "Paraty",
    "2400208": "Açu",
    "2513653": "Joca Claudino",
    "1506807": "Santarém",
    "1500107": "Abaetetuba",
    "3147105": "Pará de Minas",
}


def select(content, quantity=Quantity.POPULATION):
    source = content if isinstance(content, Source) else Source("a", content.encode())
    reader = TableReader([source], known=KNOWN)
    found = reader.select(Request(quantity, restated=True)).known()
    reader.report.raise_errors()
    return found


def figures(content, quantity=Quantity.POPULATION):
    found = select(content, quantity)
    keys = zip((found.places[n].code for n in found.place), found.year.tolist(), strict=True)
    return dict(zip(keys, found.value.tolist(), strict=True))


@pytest.mark.parametrize("header", ["pop_19,pop_20,pop_21", "2019,2020,2021"])
@pytest.mark.parametrize("people", [(2014, 2013, 2012), (2019, 2020, 2021), (1990, 2000, 2010)])
@pytest.mark.parametrize(
    ("small", "other"),
    [("Turmalina (SP)", "Adolfo (SP)"), ("Turmalina", "Adolfo"), ("355530", "350020")],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_small_towns_figures_are_no_header(header, people, small, other, order):
    rows = [f"{small},{','.join(map(str, people))}", f"{other},3560,3550,3545"][::order]
    expected = zip(range(2019, 2022), people, (3560, 3550, 3545), strict=True)
    assert figures("\n".join([f"municipio,{header}", *rows, ""])) == {
        (code, year): count
        for year, *counts in expected
        for code, count in zip(("3555307", "3500204"), counts, strict=True)
    }


def test_small_towns_across_are_no_header_either():
    lines = ["ano,3555307,3500204,2513653", "2019,2030,2040,2555", "2020,2021,2022,2023", ""]
    assert figures("\n".join(lines))["2513653", 2020] == 2023


@pytest.mark.parametrize(
    ("title", "header"),
    [
        ("População para publicação no DOU em 2023", "População - Censo 2022 e malha de 2023"),
        ("População em 2023", "População 2022 (divulgada em 2023)"),
        ("Censo 2022 - Resultados de outubro de 2023", "População"),
        ("Para publicação em 2023, com data de referência em 1º de julho de 2022", "População"),
    ],
)
def test_a_year_of_publication_dates_no_figure(title, header):
    assert figures(f"{title}\ncodigo;{header}\n3555307;1669\n") == {("3555307", 2022): 1669}


def test_a_table_with_only_its_year_of_publication_has_no_year():
    with pytest.raises(Rejected, match="does not say which year"):
        figures("População para publicação no DOU em 2023\ncodigo;população\n3555307;1669\n")


def test_the_audit_courts_table_is_the_census_of_2022():
    found = select(Source.from_path(real_file("tcu/POP_TCU_2023_Municipios_POP2022_Malha2023.xls")))
    assert (set(found.year), len(found), found.stated_kind(0)) == ({2022}, 5570, "census")
    assert found.value.sum() == 203_078_668  # its cells, added up apart from the reader


@pytest.mark.parametrize(
    "header",
    [
        "Censo 2010\ncodigo;urbana na sede;urbana;total",
        "Censo 2010\ncodigo;POP. COLETADA;POP. IMPUTADA;POP. TOTAL",
        "Censo 2010 (22 de dezembro de 2011)\ncodigo;População recenseada;População imputada;Total",
        "Tabela 2.1 - População residente, total, urbana total e urbana na sede municipal - 2010\n"
        "Código;População residente;;\n;Urbana;;Total\n;Na sede municipal;Total;",
    ],
)
def test_a_stated_total_is_taken_and_the_other_columns_are_left_out(header):
    assert figures(f"{header}\n3555307;1200;1400;1978\n3500204;3100;3200;3557\n") == {
        ("3555307", 2010): 1978,
        ("3500204", 2010): 3557,
    }


@pytest.mark.parametrize(
    "header", ["ano_populacao", "data_referencia_populacao", "dt_referencia", "reference_year"]
)
def test_the_header_of_the_years_may_name_the_measure(header):
    year = "2026" if header.startswith(("ano", "ref")) else "2026-07-01"
    table = f"codigo_ibge,populacao,{header}\n3555307,1700,{year}\n3500204,4400,{year}\n"
    assert figures(table) == {("3555307", 2026): 1700, ("3500204", 2026): 4400}


def deaths(count, lacking):
    ages = [*(f"{age} a {age + 4}" for age in range(0, 90, 5)), "90 e mais", "Ig"]
    rows = [(c, s, age) for c in ("3555307", "3500204") for s in "HM" for age in ages]
    lines = (f"{';'.join(row)};2021;{count}\n" for row in rows if not lacking(*row))
    return "codigo;sexo;idade;ano;óbitos\n" + "".join(lines)


def test_rows_with_no_deaths_may_be_left_out():
    def lacking(code, sex, age):
        return age == "5 a 9" or (code, sex, age) == ("3555307", "M", "90 e mais")

    assert figures(deaths(2, lacking), Quantity.DEATHS) == {
        ("3555307", 2021): 2 * 37,
        ("3500204", 2021): 2 * 38,
    }


@pytest.mark.parametrize(
    ("count", "lacking"),
    [
        (500, lambda code, sex, age: (code, sex) == ("3555307", "M")),
        (500, lambda code, sex, age: age == "60 a 64"),
        (2, lambda code, sex, age: sex == "M"),
        (2, lambda code, sex, age: age == "90 e mais"),
    ],
    ids=["a sex beside many deaths", "an age beside many", "a sex everywhere", "the open age"],
)
def test_rows_that_cannot_be_zero_may_not_be_left_out(count, lacking):
    with pytest.raises(Rejected, match="a part with no whole"):
        figures(deaths(count, lacking), Quantity.DEATHS)


def test_seades_deaths_equal_the_sum_of_each_towns_rows():
    path, expected = real_file("seade/obitos_sexo_idade_2019a2021.csv"), {}
    for line in path.read_text("cp1252").splitlines()[1:]:
        code, year, _, _, count = line.split(";")
        if code != "3500000":
            expected[code, int(year)] = expected.get((code, int(year)), 0) + int(count)
    assert figures(Source.from_path(path), Quantity.DEATHS) == expected


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Parati;RJ", "3303807"),
        ("Parati;", "3303807"),
        ("Assú;RN", "2400208"),
        ("Santarém;PB", "2513653"),
        ("Santarém;", "1506807"),
    ],
)
def test_another_name_finds_a_town_unless_a_town_has_it_now(name, code):
    assert (code, 2021) in figures(f"municipio;uf;2021\n{name};44200\nAdolfo;SP;3500\n")


@pytest.mark.parametrize(
    ("code", "written", "kept"),
    [
        ("3303807", "Parati", "Paraty"),
        ("2400208", "Assú", "Assú"),
        ("3555307", "Nova Turmalina", "Nova Turmalina"),
        *(
            ("3147105", f"{word} de Minas", "Pará de Minas")
            for word in ("Parç", "ParÃ¡", "Par?", "Par\ufffd", "Para", "Par\xa0", "Par‡", "*Pará")
        ),
    ],
)
def test_a_former_or_garbled_name_never_replaces_a_known_one(code, written, kept):
    table = Source("a", f"codigo;municipio;2021\n{code};{written};44200\n".encode())
    assert TableReader([table], known=KNOWN).gazetteer.names[code] == kept


def test_the_bundled_names_are_of_real_codes():
    assert all(code == with_check_digit(code) for code in other_names())
    assert other_names()["3515004"] == ("Embu das Artes", "Embu")


@pytest.mark.parametrize(
    ("title", "headers", "notes", "kinds"),
    [
        ("", "2010;2024", "", ["", ""]),
        ("Estimativas da população, com base no Censo 2022", "2010;2024", "", ["estimate"] * 2),
        ("Projeção da população", "População estimada 2010;2024", "", ["projection"] * 2),
        ("População", "Censo 2010;Estimativa 2024", "", ["census", "estimate"]),
        ("Censo 2010", "2010;2024", "", ["census", ""]),
        ("Censos e estimativas", "2010;2024", "", ["", ""]),
        ("População", "2000;2010", "Fonte: IBGE - Censo Demográfico", ["census"] * 2),
        (
            "População",
            "2000;2005",
            "Fontes:\n1991 e 2000: IBGE - Censos\n2001-2006: IBGE - Estimativas",
            ["census", "estimate"],
        ),
    ],
)
def test_a_figures_kind_is_what_its_table_calls_it(title, headers, notes, kinds):
    found = select(f"{title}\ncodigo;{headers}\n3500204;3557;4400\n{notes}\n")
    assert [found.stated_kind(0), found.stated_kind(1)] == kinds


def test_a_footnote_mark_is_noticed():
    found = select("codigo;2021\n3500204;3557(*)\n3555307;1.700\n3303807;44.200(1)\n")
    assert found.marked().tolist() == [True, False, True]


@pytest.mark.parametrize("known", ["Maricá", "MARICA"])
@pytest.mark.parametrize("written", ["Maric\xa0", "Maricç", "Maricß"])
def test_a_misread_last_letter_renames_no_town(known, written):
    table = Source("a", f"codigo;municipio;2021\n3302700;{written};44200\n".encode())
    assert TableReader([table], known={"3302700": known}).gazetteer.names["3302700"] == known
