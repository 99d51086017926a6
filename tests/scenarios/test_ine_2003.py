import csv
import io
import subprocess
import sys
from collections import Counter
from functools import cache

import numpy as np
import pytest

from projections.methods import lee_carter
from projections.readers.hmd import mortality_history
from projections.scenarios import BUNDLED, bundled, inference, load
from projections.scenarios.inference import read_folder, rebuild
from tests.support.shared import ROOT, published, real_file


@cache
def outcome(name):
    return load(name).run()


@pytest.fixture(scope="module")
def hmd():
    return read_folder(real_file("mortality"))


@pytest.mark.parametrize("name", BUNDLED)
def test_totals_are_within_half_a_percent_at_every_printed_year(name):
    rows = [row for row in published("portugal-scenario-totals.csv") if row["scenario"] == name]
    assert len(rows) == 12
    for row in rows:
        assert outcome(name).totals[int(row["year"])] == pytest.approx(int(row["total"]), rel=0.005)


@pytest.mark.parametrize("name", BUNDLED)
def test_the_share_aged_65_and_over_is_within_half_a_point(name):
    everyone, old = Counter(), Counter()
    for row in published("portugal-scenarios-by-age.csv"):
        if row["scenario"] == name:
            people = int(row["male"]) + int(row["female"])
            everyone[int(row["year"])] += people
            old[int(row["year"])] += people * (int(row["age"]) >= 65)
    assert len(everyone) == 12
    for year, people in everyone.items():
        share = outcome(name).indicators["share_65_plus"][year - 2003]
        assert share == pytest.approx(100 * old[year] / people, abs=0.5)


@pytest.mark.parametrize("name", ["base", "base-no-migration"])
def test_the_birth_rate_and_share_of_children_follow_ine_table_3_in_every_year(name):
    """These columns are results. Its fertility, life expectancy and migration are our inputs."""
    rows = [row for row in published("portugal-summary.csv") if row["scenario"] == name][2:]
    found = outcome(name).indicators
    for ours, theirs, tolerance in [
        ("birth_rate", "birth_rate", 0.15),
        ("share_0_14", "pct_0_14", 0.15),
    ]:
        printed = [float(row[theirs]) for row in rows]
        np.testing.assert_allclose(found[ours][1:], printed, atol=tolerance, err_msg=ours)


@pytest.mark.parametrize(
    ("name", "printed"), [("low", 1.26), ("high", 1.99), ("base-low-teen-fertility", 1.69)]
)
def test_inferred_fertility_ends_at_the_figure_of_ine_table_1(name, printed):
    assert outcome(name).indicators["total_fertility"][-1] == pytest.approx(printed, abs=0.006)


def test_the_inference_recovers_the_one_path_that_was_printed():
    rows = [row for row in published("portugal-summary.csv") if row["scenario"] == "base"][2:]
    migrants = inference.migrant_ages()

    implied = inference.implied_fertility("base", "central", bundled.lee_carter(), migrants)

    np.testing.assert_allclose(implied, [float(row["tfr"]) for row in rows], atol=0.015)


def test_mens_mortality_rose_at_the_ages_that_ine_adjusted():
    assert np.flatnonzero(bundled.lee_carter().b[0, :90] < 0).tolist() == list(range(26, 37))


def test_the_refitted_k_gives_portugals_deaths(hmd):
    past = mortality_history(hmd, 1975, 2000)
    model = lee_carter.fit(past.years, past.deaths, past.exposures, past.rates)
    expected = (model.rates(model.k) * past.exposures).sum(axis=-1)
    np.testing.assert_allclose(expected, hmd["deaths"].values[:, 35:61].sum(axis=-1), atol=0.01)


def test_the_rebuild_gives_the_bundled_parameters(hmd):
    texts = rebuild(hmd)

    assert set(texts) == {path.name for path in bundled.FOLDER.glob("*.csv")}
    for name, text in texts.items():
        kept = (bundled.FOLDER / name).read_text()
        for new, old in zip(*(csv.reader(io.StringIO(t)) for t in (text, kept)), strict=True):
            for ours, theirs in zip(new, old, strict=True):
                # Another machine's arithmetic may round the last digit the other way.
                digits = len(theirs.partition(".")[2])
                assert ours == theirs or (
                    digits and abs(float(ours) - float(theirs)) < 1.5 / 10**digits
                )


def test_bundled_scenarios_run_without_django_or_the_heavy_libraries():
    script = (
        "import sys; from projections.scenarios import BUNDLED, load;"
        "[load(name).run() for name in BUNDLED];"
        "print({'django', 'pandas', 'scipy', 'statsmodels'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"set()"
