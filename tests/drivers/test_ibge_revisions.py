from functools import cache

import numpy as np
import pytest

from projections.drivers.inputs import QX, Replicator
from projections.drivers.report import Replicated, Years, usual_decomposition
from projections.geography import BRAZILIAN_PLACES, PLACES, UFS
from projections.methods.cohort_component import Assumptions, project
from projections.methods.decomposition import Effect
from projections.methods.indicators import net_reproduction_rate
from projections.methods.months import TimeBasis
from projections.methods.replication import LifeTableSource
from projections.methods.what_if import Changes, what_if
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.tables import Measure
from tests.revisions.reading.merging import merged_figures
from tests.support.cohorts import without
from tests.support.shared import published, real_file
from tests.support.table_files import as_xlsx

TABLE_1 = {row["place"]: row for row in published("decomposition-2010-2060.csv")}
CODES = [place.code for place in BRAZILIAN_PLACES]
# In percentage points. The method allows 0.6, 2.0, 1.2 and 1.5; these keep what has been reached.
TOLERANCES = {"fertility": 0.4, "age_structure": 1.3, "mortality": 0.2, "the_rest": 1.1}


@cache
def figures(year):
    files = sorted(real_file(f"ibge-{year}").iterdir())
    return read_revision([Source.from_path(path) for path in files]).figures


def replicate(replicator, code, base_year=None):
    replication = replicator.replicate(code)
    return Replicated(
        PLACES[code], "ibge", replication, usual_decomposition(replication, base_year)
    )


@cache
def replicated(year):
    replicator = Replicator(figures(year), TimeBasis())
    return {code: replicate(replicator, code, {2018: 2010, 2024: 2022}[year]) for code in CODES}


def gaps(found, expected):
    gap = {name: found[name] - float(expected[name]) for name in found["people"]}
    return gap | {"the_rest": gap["migration"] + gap["residual"]}


@pytest.mark.parametrize("code", CODES)
def test_correa_table_1(code):
    found, printed = replicated(2018)[code].drivers(Years()).summary(), TABLE_1[code]
    for name, tolerance in (TOLERANCES | {"total": 0.05}).items():
        assert abs(gaps(found, printed)[name]) <= tolerance, name
    assert found["base_population"] == int(printed["population_2010"])
    assert found["end_population"] == int(printed["population_2060"])


@pytest.mark.parametrize("code", CODES)
def test_two_conventions_for_newborns_explain_the_gap_from_table_1(code):
    replication = replicated(2018)[code].replication
    real, totals = replication.assumptions, replication.totals
    survival = real.survival.copy()
    survival[..., 0] = 1 / 1.05, 1  # no newborn dies in its year, and boys are as many as girls
    replacing = real.fertility / net_reproduction_rate(real)[:, None]

    natural, replacement, momentum = (
        project(replication.population[0], Assumptions(*rates, None, real.conventions)).totals[-1]
        for rates in ((survival, real.fertility), (survival, replacing), (survival[0], replacing))
    )

    levels = 100 * np.array([totals[0], momentum, replacement, natural, totals[-1]]) / totals[0]
    printed = {name: float(TABLE_1[code][name]) for name in Effect}
    rest = printed["migration"] + printed["residual"]
    expected = [printed["age_structure"], printed["mortality"], printed["fertility"], rest]
    assert np.all(np.abs(np.diff(levels) - expected) <= [0.35, 0.21, 0.07, 0.3])


def test_brazil_declines_from_2048_as_its_momentum_runs_out():
    found = replicated(2018)["BR"].drivers(Years()).to_json()
    assert found["decline_from"] == 2048
    assert found["migration"] == pytest.approx(0, abs=0.05)
    momentum = [row["people"]["age_structure"] / 1e6 for row in found["years"]]
    assert (momentum[0], momentum[-1]) == pytest.approx((2.2, 0.1), abs=0.1)  # the paper's text


@pytest.mark.parametrize("year", [2018, 2024])
def test_the_replication_gives_the_official_totals_and_the_effects_their_change(year):
    for code, each in replicated(year).items():
        official, replication = figures(year)[code][Measure.POPULATION], each.replication
        again = project(replication.population[0], replication.assumptions).totals
        assert again == pytest.approx(official.values, abs=0.01)
        unmoved = what_if(replication, Changes(start=2026)).totals
        assert unmoved == pytest.approx(official.values, abs=0.01)
        for years in (Years(2010, 2060), Years(2025, 2040)):
            change = np.diff(official.between(years.base, years.end).values)
            yearly = each.drivers(years).decomposition.yearly
            assert sum(yearly.values()) == pytest.approx(change, abs=0.01)


def test_revision_2024_is_labelled_and_declines_when_ibge_says():
    found = {code: each.drivers(Years()).summary() for code, each in replicated(2024).items()}
    assert [found[code]["decline_from"] for code in ("BR", "RS", "MT")] == [2042, 2027, None]
    for each in found.values():
        assert (each["base_year"], each["end_year"], each["residual"]) == (2022, 2070, 0)
        assert (each["life_tables"], each["migration_includes_residual"]) == ("derived", True)
        assert "Portugal's death rates of 2000" in each["notes"][0]


def test_derived_life_tables_give_about_the_deaths_that_ibge_prints():
    replication = replicated(2024)["BR"].replication
    deaths = project(replication.population[0], replication.assumptions).deaths.sum(axis=-1)
    printed = figures(2024)["BR"][Measure.DEATHS].values
    assert deaths[23:] == pytest.approx((printed[23:-1] + printed[24:]) / 2, rel=0.01)


def test_deriving_revision_2018s_life_tables_changes_its_effects_little():
    bare = {code: without(tables, *QX) for code, tables in figures(2018).items()}
    replicator = Replicator(bare, TimeBasis())
    documented = {"fertility": 0.8, "age_structure": 1.3, "mortality": 0.7, "the_rest": 2.4}
    for uf in UFS:
        derived = replicate(replicator, uf.code).drivers(Years()).summary()
        gap = gaps(derived, replicated(2018)[uf.code].drivers(Years()).summary())
        assert (derived["life_tables"], derived["migration_includes_residual"]) == ("derived", True)
        assert all(abs(gap[name]) <= limit for name, limit in documented.items()), (uf.code, gap)


def test_ibges_life_table_workbook_is_read_through_to_a_decomposition():
    """The layout of revision 2024's workbook, filled with revision 2018's probabilities."""
    header = ["IDADE", "INTERVALO DE IDADE", "SEXO", "ANO", "CÓD.", "SIGLA", "LOCAL"]
    header += ["nMx", "nAx", "nqx", "lx", "ndx", "nLx", "Sx", "Tx", "ex"]
    rows = [["Projeções das Populações"], ["Tábuas de mortalidade"], [], [], [], header]
    known, last_years = figures(2018)["RS"], {}
    for sex, measure in zip(("Homens", "Mulheres"), QX, strict=True):
        table, last_years[sex] = known[measure], 4.5 if sex == "Homens" else 5.5
        for year, qx in zip(table.years.tolist(), table.values, strict=True):
            widths = np.append(np.diff(table.ages), 2 * last_years[sex])
            lx = 1e5 * np.append(1, np.cumprod(1 - qx[:-1]))
            lived = widths * lx * (1 - qx / 2)
            left = lived[::-1].cumsum()[::-1]
            columns = (lx * qx / lived, widths / 2, qx, lx, lx * qx, lived, 1 - qx, left, left / lx)
            for age, width, *cells in np.column_stack([table.ages, widths, *columns]).tolist():
                keys = [age, "+" if age == 90 else width, sex, year, 43, "RS", "Rio Grande do Sul"]
                rows.append(keys + cells)
    workbook = Source("tab5.xlsx", as_xlsx({"5) TÁBUAS DE MORTALIDADE": rows}))
    merged = merged_figures({"RS": without(known, *QX)}, read_revision([workbook]).figures)

    found = replicate(Replicator(merged, TimeBasis()), "RS")
    assert found.replication.life_tables is LifeTableSource.LOADED
    assert found.replication.life_table.ex[0, :, -1] == pytest.approx([4.5, 5.5])
    gap = gaps(found.drivers(Years()).summary(), TABLE_1["RS"])
    allowed = {"fertility": 0.6, "age_structure": 2.0, "mortality": 1.2, "the_rest": 1.5}
    assert all(abs(gap[name]) <= limit for name, limit in allowed.items()), gap
