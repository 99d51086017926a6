"""IBGE's own files, loaded into the bundled revisions."""

import random
from functools import cache
from itertools import permutations

import numpy as np
import openpyxl
import pytest
from django.db import transaction

from projections.catalog import load_catalog
from projections.clocks.events import events
from projections.clocks.instants import parse_instant
from projections.indicators import indicators_in, old_outnumber_children
from projections.messages import Rejected
from projections.readers.source import Source
from projections.revisions import loader as revision_loader
from projections.revisions.reading.files import read_revision
from projections.revisions.selectors import figures_of, state_sizes
from tests.support.revisions import clock_bytes, loaded, row_counts
from tests.support.shared import real_file

pytestmark = pytest.mark.django_db

TAB4 = "ibge-2024/projecoes_2024_tab4_indicadores.xlsx"
LIFE_TABLES = "ibge-2018/mortality_brazil.csv"
FILES = {
    "ibge-2024": [
        "ibge-2024/projecoes_2024_tab2_grupo_quinquenal.xlsx",
        "ibge-2024/projecoes_2024_tab3_grupos_etarios_especificos.xlsx",
        TAB4,
        "ibge-2024/projecoes_populacao_idade_2000_2070.csv",
    ],
    "ibge-2018": [
        "sidra/ibge_projecao_populacao_uf_raw.json",
        LIFE_TABLES,
        "sidra/Tabela7358_Projecao_2000_2022.xlsx",
        "ibge-2018/projecoes_2018_indicadores.xls",
        "ibge-2018/projecoes_2018_populacao_2010_2060_20200406.xls",
        "ibge-2018/projecoes_2018_populacao_idade_simples_2010_2060_20201209.xls",
    ],
}
# Estimates. Those for 2013-2020 follow revision 2018 but for later changes of borders.
ESTIMATES = [
    "sidra/Tabela6579_Estimativa_2000_2022.xlsx",
    "tabnet/populaca_residente_2013_2020.csv",
]


@cache
def source(relative):
    return Source.from_path(real_file(relative))


@cache
def read(sources):
    return read_revision(sources)


@pytest.fixture(autouse=True)
def _each_file_is_read_once(monkeypatch):
    def read_once(sources, progress, **options):
        return read(tuple(sources))

    monkeypatch.setattr(revision_loader, "read_revision", read_once)


def test_the_default_gives_all_33_by_71_published_figures():
    workbook = openpyxl.load_workbook(real_file(TAB4), read_only=True)
    rows = list(workbook.active.iter_rows(max_col=6, values_only=True))
    workbook.close()
    header = next(row for row in rows if "POP_T" in row)
    year, place, total = (header.index(name) for name in ("ANO", "SIGLA", "POP_T"))
    figures = {(r[place], r[year]): r[total] for r in rows if isinstance(r[total], int)}
    assert len(figures) == 33 * 71

    loaded(source(TAB4), name="ibge-2024")
    catalog = load_catalog()
    assert figures == {
        (place, year): catalog.read(place, now=0, at=f"{year}-07-01").population
        for place, year in figures
    }


def test_its_tables_open_2000_to_2070_and_leave_the_cubic_whole():
    before = clock_bytes("ibge-2024")
    loaded(source(TAB4), name="ibge-2024")
    assert clock_bytes("ibge-2024") == before
    catalog = load_catalog()

    def brazil(at, method=None):
        reading = catalog.read("BR", now=0, at=at, method=method)
        return reading.population, reading.method

    assert brazil("2026-12-21T12:00", "monthly") == (214_574_598, "monthly")
    assert brazil("2026-07-01") == (214_211_951, "anchored")
    assert brazil("2041-07-01") == (220_425_299, "anchored")
    assert brazil("2070-07-01") == (199_228_708, "anchored")
    assert brazil("2000-07-01")[1] == "anchored"


def test_tab4_under_a_new_name_gives_the_bundled_clock():
    revision = loaded(source(TAB4))
    assert (revision.first_year, revision.last_year) == (2022, 2042)
    reading = load_catalog().read("SP", now=0, at="2030-07-01", revision="new", method="monthly")
    assert reading.population == 46_474_577


def test_revision_2018_under_any_name_keeps_the_months_that_ibge_published():
    revision = loaded(source("ibge-2018/projecoes_2018_indicadores.xls"), window=[2010, 2030])
    clock = load_catalog().clock("BR", revision.slug)
    assert clock.read(parse_instant("2020-02-15T12:00", clock.basis)).population == 211_129_488


def test_a_years_births_and_deaths_end_on_ibges_counts():
    loaded(source(TAB4), name="ibge-2024")
    clock = load_catalog().clock("BR")
    found = events(clock, parse_instant("2026-12-31T23:59:59", clock.basis))
    assert (found.births.this_year, found.deaths.this_year) == (2_393_079, 1_555_864)


def test_indicators_are_those_that_ibge_prints():
    """Its tab4 has them beside the totals. Only its ages are read here, from another file."""
    workbook = openpyxl.load_workbook(real_file(TAB4), read_only=True)
    rows = list(workbook.active.iter_rows(values_only=True))
    workbook.close()
    header = next(row for row in rows if "POP_T" in row)
    printed = [dict(zip(header, row, strict=False)) for row in rows if row[2] in ("BR", "RR")]
    loaded(source(FILES["ibge-2024"][3]), name="ibge-2024")
    catalog = load_catalog()
    assert len(printed) == 2 * 71
    for row in printed:
        ours = indicators_in(catalog, catalog.clock(row["SIGLA"]), row["ANO"])
        assert (ours.ageing_index, ours.dependency_ratio, ours.median_age) == pytest.approx(
            (row["IE60"], row["RDT60"], row["ID_MED"]), abs=1e-4
        )
    first = min(row["ANO"] for row in printed if row["SIGLA"] == "BR" and row["IE60"] > 100)
    assert old_outnumber_children(catalog, catalog.clock("BR")) == (first, False)


@pytest.mark.parametrize("name", FILES)
def test_a_revisions_files_load_in_any_order(name):
    files, clock, outcomes = FILES[name], clock_bytes(name), []
    # Each file comes first once, and the reverse puts every pair the other way round.
    orders = [files, files[::-1]]
    orders += [[first, random.Random(first).choice(files)] for first in files[1:-1]]
    for order in orders:
        with transaction.atomic():
            for file in order:
                loaded(source(file), name=name)
            assert clock_bytes(name) == clock
            outcomes.append(figures_of(name, places=["BR", "RR"]))
            transaction.set_rollback(True)
    one, other = outcomes[:2]
    assert {p: set(own) for p, own in one.items()} == {p: set(own) for p, own in other.items()}
    for place, tables in one.items():
        for measure, table in tables.items():
            np.testing.assert_array_equal(table.years, other[place][measure].years)
            np.testing.assert_array_equal(table.values, other[place][measure].values)


@pytest.mark.parametrize(("name", "other"), list(permutations(FILES)))
def test_no_population_table_loads_into_the_wrong_revision(name, other):
    before = row_counts()
    for file in {*FILES[other], *ESTIMATES} - {LIFE_TABLES}:
        with pytest.raises(Rejected, match=name):
            loaded(source(file), name=name)
    assert row_counts() == before


def test_life_tables_of_another_revision_are_told_by_their_infant_mortality():
    loaded(source(TAB4), name="ibge-2024")
    with pytest.raises(Rejected, match="infant mortality"):
        loaded(source(LIFE_TABLES), name="ibge-2024")


@pytest.mark.parametrize("file", ESTIMATES)
def test_estimates_make_a_revision_of_their_own(file):
    assert loaded(source(file)).fits.count() == 33


def test_revision_2018_is_not_called_far_from_revision_2024():
    loaded(source(TAB4), name="ibge-2024")
    tables = read_revision(
        [source("ibge-2018/projecoes_2018_indicadores.xls")], sizes=state_sizes()
    )
    assert [each.render() for each in tables.findings if "far from" in each.render()] == []
