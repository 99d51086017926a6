"""Ordinary files that were once misread or refused, loaded into a site that has every town."""

from pathlib import Path

import pytest

from projections.catalog import load_catalog
from projections.towns.ages.selectors import stored_tables
from tests.datasets.test_cases import BOA_VISTA, CAMPINAS, every_town, figures, run  # noqa: F401
from tests.support.shared import real_file

pytestmark = pytest.mark.usefixtures("every_town", "db")

LOADS = Path(__file__).with_name("loads")


def load(name):
    return run("municipalities", LOADS / name)


def by_year(code):
    return {year: people for year, _, people in figures(code)}


def clocks(*codes):
    catalog = load_catalog()
    return [catalog.read(code, now=0, at="2027-01-01").population for code in codes]


def test_a_small_towns_figures_are_not_a_row_of_years():
    load("small-town.csv")
    assert by_year("3555307").items() >= {2019: 2014, 2020: 2013, 2021: 2012}.items()
    assert (by_year(CAMPINAS)[2019], 2014 in by_year(CAMPINAS)) == (1_204_000, False)


def test_a_census_from_before_most_towns_existed():
    before = clocks(BOA_VISTA, "1400027")
    load("census-1980.csv")
    assert (by_year(BOA_VISTA)[1980], 1980 in by_year("1400027")) == (67_000, False)
    assert clocks(BOA_VISTA, "1400027") == before


def test_rows_with_no_deaths_are_left_out():
    load("sparse-deaths.csv")
    rows = (LOADS / "sparse-deaths.csv").read_text("utf-8").splitlines()[1:]
    table = stored_tables().get().to_table()
    assert (len(table.codes), table.counts.sum()) == (3, sum(int(r.split(";")[-1]) for r in rows))


def test_the_header_of_the_years_also_names_the_measure():
    load("year-header.csv")
    assert by_year(BOA_VISTA)[2026] == 500_000


def test_former_names_find_their_towns_and_rename_none():
    assert "not a known place" not in load("former-names.csv")
    expected = {"3303807": 44_200, "3515004": 279_300, "3530805": 94_100, "2400208": 58_700}
    expected |= {"2405306": 10_400, "2401305": 9_700, "2410306": 10_600, "1400605": 8_200}
    assert {code: by_year(code)[2021] for code in expected} == expected
    assert (by_year("2513653")[2021], 2021 in by_year("1506807")) == (2_600, False)
    places = load_catalog().places
    assert places["3303807"].name == "Paraty"
    found = [places.search(text)[0].code for text in ("Augusto Severo", "campinaz sp", "Santarém")]
    assert found == ["2401305", CAMPINAS, "1506807"]


def test_a_courts_figure_that_the_states_row_leaves_out():
    warning = next(line for line in load("court-figure.csv").splitlines() if "Pacaraima" in line)
    assert "court-figure.csv, C14" in warning
    assert by_year("1400456")[2021] == 24_900


def test_the_audit_courts_table_and_tabnets_history_move_no_clock_and_rename_no_town():
    codes = (CAMPINAS, BOA_VISTA, "3303807", "1721000")
    before = clocks(*codes)
    history = real_file("tabnet/populacao_municipios_1980_2012.csv")
    run("municipalities", history, *real_file("tcu").glob("*.xls"))
    assert clocks(*codes) == before
    assert load_catalog().places["3303807"].name == "Paraty"
    assert {(1980, "census", 664_566), (2022, "census", 1_139_047)} <= set(figures(CAMPINAS))
    assert 2023 not in by_year(CAMPINAS)
