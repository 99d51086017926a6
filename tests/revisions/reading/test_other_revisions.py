"""Layouts of which no real file is at hand, filled with invented figures."""

from datetime import date

import pytest

from projections.tables import Measure
from tests.support.table_files import as_ods, as_xls, as_xlsx, as_zip, read

ABRIDGED = [0, 1, *range(5, 91, 5)]
TITLES_2024 = [
    ["Projeções das Populações, Revisão 2024"],
    ["Brasil, Grandes Regiões e Unidades da Federação"],
]
SEXES = {"Ambos": 3, "Homens": 1, "Mulheres": 2}


def dying(age, year, factor):
    return 1 if age == 90 else (age + year - 2000) * factor / 1000


def test_2024_single_ages():
    rows = [
        *TITLES_2024,
        ["População por sexo e idade simples - 2000/2070"],
        [],
        [*[""] * 5, "ANO"],
    ]
    rows.append(["IDADE", "SEXO", "CÓD.", "SIGLA", "LOCAL", 2000, 2001, 2002])
    rows += [
        [age, sex, 28, "SE", "Sergipe", *[n * (2000 - age)] * 3]
        for sex, n in SEXES.items()
        for age in range(91)
    ]
    tables = read(as_xlsx({"1) POP_IDADE SIMPLES": rows}))
    men = tables.figures["SE"][Measure.MALES_BY_AGE]
    assert (tables.base_year, men.ages.tolist()) == (2022, list(range(91)))
    assert men.values[2].tolist() == list(range(2000, 1909, -1))
    assert tables.populations()["SE"][2000] == 3 * 91 * 1955


def test_2024_life_tables():
    header = ["IDADE", "INTERVALO DE IDADE", "SEXO", "ANO", "CÓD.", "SIGLA", "LOCAL"]
    header += ["nMx", "nAx", "nqx", "lx", "ndx", "nLx", "Sx", "Tx", "ex"]
    rows = [*TITLES_2024, ["Tábuas de mortalidade - 2000/2070"], [], [], header]
    rows += [
        [
            age,
            {0: 1, 1: 4, 90: "+"}.get(age, 5),
            sex,
            year,
            0,
            "BR",
            "Brasil",
            n / 50,
            2.5,
            dying(age, year, n),
            1e5,
            9,
            9,
            0.9,
            9,
            95 - age,
        ]
        for sex, n in SEXES.items()
        for year in (2001, 2002)
        for age in ABRIDGED
    ]
    tables = read(as_xlsx({"5) TÁBUAS DE MORTALIDADE": rows}))
    known = tables.figures["BR"]
    assert set(known) == {
        f"{sex}_{column}" for sex in ("male", "female") for column in ("qx", "mx", "ex")
    }
    assert known[Measure.FEMALE_QX].ages.tolist() == ABRIDGED
    assert known[Measure.FEMALE_QX].values[1].tolist() == [dying(age, 2002, 2) for age in ABRIDGED]
    assert (known[Measure.MALE_MX].values[0, 0], known[Measure.MALE_EX].values[0, 0]) == (0.02, 95)
    assert tables.findings == []


@pytest.mark.parametrize(
    "columns",
    [
        ["nMx", "nqx", "npx", "lx", "ndx", "nLx", "Tx", "ex"],
        ["M(x,n)", "Q(x,n)", "P(x,n)", "l(x)", "D(x,n)", "L(x,n)", "T(x)", "E(x)"],
    ],
)
def test_2018_life_tables_side_by_side(columns):
    def sheet(title):
        rows = [title, [], [], ["Tábuas homens", *[""] * 9, "Tábuas mulheres"], []]
        for year in (2010, 2011, 2012):
            rows += [["Ano:", year, *[""] * 8] * 2, [], ["Idade", *columns, ""] * 2]
            for age in ABRIDGED:
                halves = [(dying(age, year, factor), factor) for factor in (2, 1)]
                label = "90+" if age == 90 else age
                rows.append(
                    [
                        c
                        for q, n in halves
                        for c in (label, n / 50, q, 1 - q, 1e5, 9, 9, 9, 95 - age, "")
                    ]
                )
            rows.append([])
        return [
            *rows,
            ["Fonte: IBGE"],
            ["Projeção da população do Brasil e das Unidades da Federação"],
        ]

    sheets = {
        "Brasil": sheet(["BRASIL (2010-2060)"]),
        "GO": sheet(["Unidade da Federação:", "Goiás"]),
    }
    tables = read(as_xls(sheets))
    assert list(tables.figures) == ["BR", "GO"]
    assert len(tables.findings) == 1  # the other UFs are missing
    for measure, factor in ((Measure.MALE_QX, 2), (Measure.FEMALE_QX, 1)):
        table = tables.figures["GO"][measure]
        assert (table.years.tolist(), table.ages.tolist()) == ([2010, 2011, 2012], ABRIDGED)
        assert table.values[2].tolist() == [dying(age, 2012, factor) for age in ABRIDGED]


def test_2013_has_fewer_years_for_the_ufs_and_comes_as_a_zip_of_ods():
    def sheet(name, years):
        rows = [[name], [f"Projeção da população do Brasil por sexo e idade - 2000/{years[-1]}"]]
        for sex, n in (("HOMENS", 1), ("MULHERES", 2), ("TOTAL", 3)):
            rows += [[], [f"POPULAÇÃO {sex} - GRUPOS ETÁRIOS"], ["GRUPO ETÁRIO", *years]]
            rows += [
                [age, *[n * k] * len(years)] for age, k in (("TOTAL", 70), ("0-4", 20), ("5+", 50))
            ]
        return rows

    book = as_ods(
        {"Plan1": sheet("BRASIL", range(2000, 2061)), "Plan2": sheet("ACRE", range(2000, 2031))}
    )
    tables = read(as_zip({"PROJECOES_2013_POPULACAO.ods": book}))
    assert tables.base_year == 2000
    assert tables.populations() == {
        "BR": dict.fromkeys(range(2000, 2061), 210),
        "AC": dict.fromkeys(range(2000, 2031), 210),
    }
    assert tables.figures["AC"][Measure.FEMALES_BY_AGE].values[0].tolist() == [40, 100]


def test_2008_as_printed_with_the_sexes_among_the_ages():
    rows = [["Tabela 2 - Projeção da população, segundo o sexo e a idade - Brasil - 1980/2050"]]
    rows += [
        ["Revisão 2008"],
        ["Sexo e grupos de idade", "Projeção da população"],
        ["", 1980, 1985, 1990],
    ]
    for sex, n in (("Total", 3), ("Homens", 1), ("Mulheres", 2)):
        groups = (
            (sex, 7000),
            ("0 a 14 anos", 2000),
            ("15 a 79 anos", 4000),
            ("80 anos e mais", 1000),
        )
        rows += [[label, *[f"{n * k:,}".replace(",", " ")] * 3] for label, k in groups]
    tables = read(as_xls({"Tab2": rows}))
    assert tables.base_year == 2000
    assert tables.populations() == {"BR": dict.fromkeys((1980, 1985, 1990), 21000)}
    assert tables.figures["BR"][Measure.MALES_BY_AGE].values[1].tolist() == [2000, 4000, 1000]


def test_2008_with_a_sheet_for_each_sex():
    def sheet(n):
        days = [date(year, 7, 1) for year in (1980, 1981, 1982)]
        return [
            ["BRASIL: População, por grupos de idade"],
            ["GRUPOS ETÁRIOS", *days],
            ["0-79", n, n, n],
            ["80 E +", 1, 1, 1],
        ]

    tables = read(as_xls({"HOMENS": sheet(40), "MULHERES": sheet(50)}))
    assert tables.populations() == {"BR": dict.fromkeys((1980, 1981, 1982), 92)}


def test_a_future_revision_with_a_cover_margins_and_merged_headers():
    rows = [
        [],
        [],
        ["", "", "Projeções das Populações, Revisão 2033"],
        [],
        ["", "", "Divulgado em", date(2033, 8, 1)],
        [],
    ]
    rows.append(
        [
            "",
            "",
            "Território",
            "Data de referência",
            "",
            "População",
            "",
            "",
            "Nascidos vivos",
            "Taxa bruta de natalidade",
        ]
    )
    rows.append(["", "", "", "", "", "Total", "Homens", "Mulheres"])
    for year in range(2030, 2036):
        rows += [
            [
                "",
                "",
                "Brasil" if year == 2030 else "",
                date(year, 7, 1),
                "",
                900,
                400,
                500,
                11,
                12.2,
            ],
            [],
        ]
    tables = read(as_xlsx({"Capa": [["Leia-me"], ["Versão", 2]], "Resultados": rows}))
    assert (tables.base_year, tables.findings) == (None, [])
    assert {measure: table.by_year() for measure, table in tables.figures["BR"].items()} == {
        measure: dict.fromkeys(range(2030, 2036), n)
        for measure, n in {"population": 900, "males": 400, "females": 500, "births": 11}.items()
    }
    assert str(tables.understood[0]) == (
        "a, Resultados: population (by sex), births; in people; Brazil; 2030–2035; "
        "left out: Taxa bruta de natalidade."
    )


def test_ages_across_under_each_sex():
    rows = [["UF", "Ano", "Homens", *[""] * 90, "Mulheres"], ["", "", *range(91), *range(91)]]
    rows += [["AC", year, *[2] * 91, *[3] * 91] for year in (2020, 2021)]
    assert read(rows).populations() == {"AC": {2020: 455, 2021: 455}}
