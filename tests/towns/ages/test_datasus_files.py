"""DATASUS's and Seade's own files, against figures that were worked out apart from this code."""

import numpy as np
import pytest

from benchmarks import town_ages_back_test as back_test
from popclock.live import store
from projections.datasets.kinds import Job
from projections.datasets.loading import load
from projections.readers.source import Source
from projections.scenarios import standard_life_table
from projections.tables import Measure
from projections.towns.ages.tables import AGES
from tests.support.municipal import load_municipal
from tests.support.shared import real_file
from tests.support.town_ages import load_tables


@pytest.fixture(scope="module")
def tables():
    return back_test.read([real_file(name) for name in back_test.FILES])


def test_the_files_are_read_whole(tables):
    of_2024 = tables[AGES, 2024].values()
    assert sum(len(table.codes) for table in of_2024) == 5_570
    assert sum(table.totals.sum() for table in of_2024) == 212_583_750  # IBGE's estimate
    brasilia = tables[Measure.BIRTHS, 2023]["DF"]
    assert (brasilia.codes, brasilia.counts.tolist()) == (("5300108",), [35_551])


def test_ages_carried_for_ten_years_beat_both_baselines(tables):
    errors = back_test.misplaced(tables)
    assert {rule: round(np.median(each), 1) for rule, each in errors.items()} == {
        back_test.CARRIED: 3.5,
        back_test.OLD_SHARES: 8.4,
        back_test.STATE_SHARES: 4.9,
    }
    assert round(np.percentile(errors[back_test.CARRIED], 95), 1) == 6.3


def test_children_foretell_births_better_than_people(tables):
    median = {rule: np.median(each) for rule, each in back_test.birth_errors(tables).items()}
    assert median[back_test.REGISTERED] < median[back_test.CHILDREN] <= 6.3
    assert median[back_test.POPULATION] > 1.4 * median[back_test.CHILDREN]


def test_ages_foretell_deaths_better_than_people_and_earlier_deaths_better_still(tables):
    # Summed from the file with awk, without the unknown municipality.
    assert tables[Measure.DEATHS, 2019]["SP"].totals.sum() == 302288
    errors = back_test.death_errors(tables, standard_life_table(), 2021)
    median = {rule: np.median(each) for rule, each in errors.items()}
    assert median[back_test.REGISTERED] < median[back_test.BY_AGE] < median[back_test.POPULATION]


def test_mato_grossos_towns_add_up_with_the_one_that_no_table_has(tables, db, client):
    groups = Source.from_path(real_file("ibge-2024/projecoes_2024_tab2_grupo_quinquenal.xlsx"))
    load(job=Job(kind="revision", name="ibge-2024", files={"files": [groups]}, actor="test"))
    load_municipal(real_file("municipal/POP2025_20260113.xls"))
    load_tables([by_uf["MT"] for by_uf in tables.values() if "MT" in by_uf])
    towns = store.catalog().municipalities.ufs["MT"].codes
    assert "5101837" in towns

    def ages(code):
        body = client.get(f"/api/v1/ages/{code}?year=2025").json()
        return np.array([body["males"][0], body["females"][0]])

    def rates(code):
        body = client.get(f"/api/v1/events/{code}?at=2026-12-21").json()
        return np.array([body[flow]["per_second"] for flow in ("births", "deaths")])

    assert ages("5101837").sum() == 5_877  # its estimate for 2025
    assert sum(map(ages, towns)) == pytest.approx(ages("MT"), abs=len(towns) / 4)
    assert sum(map(rates, towns)) == pytest.approx(rates("MT"), rel=1e-9)
    assert rates("5101837").all()
