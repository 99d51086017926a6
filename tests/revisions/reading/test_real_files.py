"""Expected figures are IBGE's, as printed or as another library reads them."""

import csv
from functools import cache

import numpy as np
import pytest
import xlrd

from projections.geography import UFS
from projections.messages import Rejected
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.revisions.reading.result import fit_findings
from projections.tables import Measure
from tests.revisions.reading.merging import contradictions
from tests.support import digests
from tests.support.shared import published, real_file
from tests.support.table_files import warnings

TAB4 = "ibge-2024/projecoes_2024_tab4_indicadores.xlsx"
INDICATORS = "ibge-2018/projecoes_2018_indicadores.xls"


@cache
def load(name):
    return read_revision([Source("renamed", real_file(name).read_bytes())])


def refusal(name):
    with pytest.raises(Rejected) as caught:
        load(name)
    return str(caught.value)


def test_the_2024_indicators():
    tables = load(TAB4)
    brazil, people = tables.figures["BR"], tables.populations()
    assert (tables.base_year, tables.scope, tables.findings) == (2022, "BR", [])
    assert [list(years) for years in people.values()] == [list(range(2000, 2071))] * 33
    assert [people["BR"][y] for y in (2026, 2041, 2070)] == [214211951, 220425299, 199228708]
    assert all(len(known) == 20 for known in tables.figures.values())
    assert brazil[Measure.MEDIAN_AGE].values[0] == pytest.approx(25.286941)
    assert brazil[Measure.INFANT_MORTALITY].values[0] == pytest.approx(0.028126975)
    fertility = brazil[Measure.FERTILITY_BY_AGE]
    assert fertility.ages.tolist() == list(range(10, 55, 5))
    assert 5 * fertility.values.sum(axis=1) == pytest.approx(brazil[Measure.TOTAL_FERTILITY].values)
    assert 0.03 < brazil[Measure.MALE_INFANT_MORTALITY].values[0] < 0.035
    assert (brazil[Measure.FEMALES].values > brazil[Measure.MALES].values).all()


def test_the_2018_indicators_are_what_xlrd_reads():
    tables = load(INDICATORS)
    assert (tables.base_year, tables.findings) == (2010, [])
    columns = {
        Measure.POPULATION: 1,
        Measure.FEMALES: 3,
        Measure.BIRTHS: 4,
        Measure.DEATHS: 5,
        Measure.NET_MIGRATION: 8,
        Measure.MALE_LIFE_EXPECTANCY: 14,
        Measure.TOTAL_FERTILITY: 19,
    }
    names = {"BR": "Brasil", "NO": "Norte", "ND": "Nordeste", "SD": "Sudeste", "SU": "Sul"}
    book = xlrd.open_workbook(real_file(INDICATORS))
    assert len(tables.figures) == 33
    for place, known in tables.figures.items():
        sheet = book.sheet_by_name({**names, "CO": "Centro-Oeste"}.get(place, place))
        for measure, column in columns.items():
            assert known[measure].values.tolist() == sheet.col_values(column, 5, 56)


def test_the_2018_indicators_are_what_the_note_prints():
    brazil = load(INDICATORS).populations()["BR"]
    for year, projected, *_ in (row.values() for row in published("ibge-2018-brazil-annual.csv")):
        assert brazil[int(year)] == int(projected)


@pytest.mark.parametrize(
    ("name", "indicators", "ages"),
    [
        ("ibge-2024/projecoes_2024_tab2_grupo_quinquenal.xlsx", TAB4, 5),
        ("ibge-2024/projecoes_2024_tab3_grupos_etarios_especificos.xlsx", TAB4, None),
        ("ibge-2024/projecoes_populacao_idade_2000_2070.csv", TAB4, 1),
        ("ibge-2018/projecoes_2018_populacao_2010_2060_20200406.xls", INDICATORS, 5),
        ("ibge-2018/projecoes_2018_populacao_idade_simples_2010_2060_20201209.xls", INDICATORS, 1),
    ],
)
def test_each_population_table_gives_its_revisions_totals(name, indicators, ages):
    tables = load(name)
    assert tables.populations() == load(indicators).populations()
    assert contradictions(load(indicators).figures, tables) == fit_findings(tables) == []
    for known in tables.figures.values() if ages else ():
        women = known[Measure.FEMALES_BY_AGE]
        assert women.ages.tolist() == list(range(0, 91, ages))
        np.testing.assert_array_equal(women.values.sum(axis=1), known[Measure.FEMALES].values)


def test_the_two_revisions_disagree():
    findings = contradictions(load(INDICATORS).figures, load(TAB4))
    assert findings[0].render().startswith("renamed, 4) INDICADORES, E18: Brazil, population, 2010")


def test_the_life_table_extract_takes_its_misspelt_uf():
    name = "ibge-2018/mortality_brazil.csv"
    tables = load(name)
    assert warnings(tables) == [
        "renamed, C44882: “Rio Ggrande do Sul” was taken to be Rio Grande do Sul."
    ]
    with real_file(name).open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if "Ggrande" in row["area"]]
    survival = [float(row["npx"]) for row in rows if row["sex"] == "female"]
    dying = tables.figures["RS"][Measure.FEMALE_QX]
    assert dying.ages.tolist() == [0, 1, *range(5, 91, 5)]
    assert (1 - dying.values).ravel() == pytest.approx(survival)
    assert "no total population" in fit_findings(tables)[0].render()


def test_sidras_projection_is_revision_2018_and_its_edition_is_no_year():
    tables = load("sidra/Tabela7358_Projecao_2000_2022.xlsx")
    assert list(tables.populations()["DF"]) == list(range(2000, 2023))
    assert (len(tables.figures), tables.base_year) == (33, 2010)
    assert contradictions(load(INDICATORS).figures, tables) == []
    assert tables.figures["SP"][Measure.MALES_BY_AGE].years.tolist() == list(range(2010, 2023))
    assert ["oldest age groups are empty in 2000–2009" in w for w in warnings(tables)] == [True]


def test_sidras_estimates_load_with_their_gaps_and_breaks():
    tables = load("sidra/Tabela6579_Estimativa_2000_2022.xlsx")
    assert tables.populations()["BR"][2021] == 213317639
    assert "All places, population: figures are missing for 2007, 2010." in warnings(tables)[0]
    assert any("implausible jump" in warning for warning in warnings(tables))


@pytest.mark.parametrize(
    ("name", "year"), [("tabela6579.csv", 2020), ("ibge_projecao_populacao_uf_raw.json", 2022)]
)
def test_sidras_short_tables_are_read_but_too_short_to_fit(name, year):
    tables = load(f"sidra/{name}")
    assert tables.populations()["BR"][year] == load(INDICATORS).populations()["BR"][year]
    assert 2018 not in tables.populations()["BR"]
    assert ["too short to fit" in finding.render() for finding in fit_findings(tables)] == [True]


def test_tabnets_total_row_is_brazil_and_the_regions_are_derived():
    name = "tabnet/populaca_residente_2013_2020.csv"
    with real_file(name).open(encoding="latin-1") as file:
        rows = [row for row in csv.reader(file, delimiter=";") if len(row) == 9][1:]
    people = load(name).populations()
    for code, row in zip([*(uf.code for uf in UFS), "BR"], rows, strict=True):
        assert people[code] == dict(zip(range(2013, 2021), map(int, row[1:]), strict=True))
    assert people["SU"][2020] == load(INDICATORS).populations()["SU"][2020]
    assert load(name).findings == []


def test_tabnets_pyramid_has_no_place_and_no_year():
    text = refusal("tabnet/projecao_2020.csv")
    assert "which place it is of" in text
    assert "which year" in text


@pytest.mark.parametrize(
    ("folder", "words"),
    [("municipal", "municipalities command"), ("registry", "school-age command")],
)
def test_other_families_are_sent_where_they_belong(folder, words):
    for path in real_file(folder).iterdir():
        assert words in refusal(f"{folder}/{path.name}")


# Recorded with release 0257adf, whose readers were checked against other libraries as above.
RELEASED = {
    "ibge-2018/mortality_brazil.csv": "606a502a9c30c872",
    "ibge-2018/projecoes_2018_indicadores.xls": "0a9555c158f406c8",
    "ibge-2018/projecoes_2018_populacao_2010_2060_20200406.xls": "982475d613781480",
    "ibge-2018/projecoes_2018_populacao_idade_simples_2010_2060_20201209.xls": "ad2343958e133822",
    "ibge-2024/projecoes_2024_tab2_grupo_quinquenal.xlsx": "9945567ffd49baa4",
    "ibge-2024/projecoes_2024_tab3_grupos_etarios_especificos.xlsx": "ad71fe69fb731b13",
    "ibge-2024/projecoes_2024_tab4_indicadores.xlsx": "2759feb6e342968e",
    "ibge-2024/projecoes_populacao_idade_2000_2070.csv": "3b0a77b20ad7d10d",
    "sidra/Tabela6579_Estimativa_2000_2022.xlsx": "e9e2642f6e8d9ed3",
    "sidra/Tabela7358_Projecao_2000_2022.xlsx": "03571adc8de9c1f3",
    "sidra/ibge_projecao_populacao_uf_raw.json": "0c332da9b5924b16",
    "sidra/tabela6579.csv": "0ec912378a47a9be",
    "tabnet/populaca_residente_2013_2020.csv": "8e024948845c5169",
}


@pytest.mark.parametrize("name", RELEASED)
def test_every_figure_is_the_one_that_the_first_release_read(name):
    later = (Measure.MEDIAN_AGE, Measure.INFANT_MORTALITY)  # that release did not keep them
    figures = {
        place: {measure: table for measure, table in own.items() if measure not in later}
        for place, own in load(name).figures.items()
    }
    assert digests.of_revision(figures) == RELEASED[name]
