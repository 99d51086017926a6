"""All of Brazil, from IBGE's own files."""

import json
import struct
import zipfile
from collections import defaultdict
from datetime import date

import numpy as np
import pytest
from django.core.management import call_command
from django.db import transaction

from benchmarks.municipal_back_test import (
    CLOCK,
    CONSTANT,
    PLAIN,
    back_test,
    coverage,
    held_out_coverage,
)
from projections.catalog import load_catalog
from projections.clocks.instants import parse_instant
from projections.clocks.official import official_figures, official_on
from projections.datasets.kinds import Job
from projections.datasets.loading import load
from projections.geography import UFS
from projections.methods.clocks import Method
from projections.methods.months import customary_basis
from projections.readers.source import Source
from projections.towns.fit import bundle
from projections.towns.fit.fitting import Plan, fit_shares
from projections.towns.fit.reading import read_municipal
from tests.support.municipal import job_of, load_municipal
from tests.support.shared import published, real_file

BRAZIL = customary_basis("BR")
REVISIONS = {
    "ibge-2018": "ibge-2018/projecoes_2018_indicadores.xls",
    "ibge-2024": "ibge-2024/projecoes_2024_tab4_indicadores.xlsx",
}
POPSBR = (2000, 2014, 2022)
NEWEST_AND_PARENTS = {"5101837", "5106240", "5106307", "5107925", "5108501"}


def popsbr(year):
    return real_file(f"datasus/POPSBR{year % 100:02}.zip")


def datasus_totals(year):
    """Each town's sum in DATASUS's dBase table, read apart from the product's reader."""
    with zipfile.ZipFile(popsbr(year)) as archive:
        data = archive.read(archive.namelist()[0])
    count, start, _ = struct.unpack_from("<IHH", data, 4)
    fields = [
        (data[at : at + 11].split(b"\0")[0].decode(), f"S{data[at + 16]}")
        for at in range(32, start - 32, 32)
    ]
    rows = np.frombuffer(data, [("deleted", "S1"), *fields], count, start)
    codes, towns = np.unique(rows["COD_MUN"], return_inverse=True)
    return dict(zip(codes.astype(str), np.bincount(towns, rows["POP"].astype(float)), strict=True))


@pytest.fixture(scope="module")
def files():
    return sorted(real_file("municipal").iterdir())


@pytest.fixture(scope="module")
def counts(files):
    return read_municipal(map(Source.from_path, [*files, bundle.FOLDER / bundle.PARENTS]))


def whole_catalog():
    """The catalog, with its inactive revisions read too."""
    catalog = load_catalog()
    for slug in REVISIONS:
        catalog.revision(slug).content()
    return catalog


@pytest.fixture(scope="module")
def stages(files, django_db_setup, django_db_blocker):
    """The catalog after each step, and the report of the last load."""
    with django_db_blocker.unblock(), transaction.atomic():
        stages = {"bundled": whole_catalog()}
        load_municipal(*files)
        stages["first start"] = whole_catalog()
        for slug, name in REVISIONS.items():
            sources = {"files": [Source.from_path(real_file(name))]}
            load(job=Job(kind="revision", name=slug, files=sources, actor="test"))
        stages["annual"] = whole_catalog()
        with transaction.atomic():
            yearly = {"files": [Source.from_path(popsbr(year)) for year in POPSBR]}
            load(job=Job(kind="town-ages", name="ages", files=yearly, actor="test"), activate=True)
            stages["datasus"] = whole_catalog()
            transaction.set_rollback(True)
        with transaction.atomic():
            load(job=job_of(real_file("tabnet/populacao_municipios_1980_2012.csv")), activate=True)
            stages["tabnet"] = whole_catalog()
            transaction.set_rollback(True)
        estimates = real_file("municipal/POP2024_20241230.xls")
        load_municipal(estimates, years=[2010, 2024])
        stages["two knots"] = whole_catalog()
        load_municipal(estimates, years=[2010, 2024], plain=True)
        stages["plain"] = whole_catalog()
        stages["report"] = load_municipal(*files, years=[2000, 2010], raw=True).report
        stages["goias"] = whole_catalog()
        transaction.set_rollback(True)
    return stages


def test_goias_report_table_2(stages):
    for row in published("aibi-goias.csv")[1:]:
        for year in (2020, 2021):
            reading = stages["goias"].read(
                row["code"], now=0, at=f"{year}-07-01", revision="ibge-2018", method="anchored"
            )
            assert reading.population == int(row[f"projected_{year}"])


def test_goias_report_table_1(stages):
    imputed = {row["name"]: row["population"] for row in stages["report"]["imputed"]}
    assert imputed["Campo Limpo de Goiás"] == 4_691
    catalog = stages["goias"]
    basis = catalog.municipalities.basis("5201108", catalog.revision("ibge-2018"))
    assert basis.populations[0] == pytest.approx(283_394)


def towns(catalog, year):
    """Every municipality on 1 July, by code."""
    at, revision = parse_instant(f"{year}-07-01", BRAZIL), catalog.revision("ibge-2024")
    by_uf = (catalog.municipalities.populations(u.code, revision, at, Method.ANCHORED) for u in UFS)
    return {code: people for each in by_uf for code, people in each.items()}


@pytest.mark.parametrize("year", [2024, 2025])
def test_the_anchored_clock_gives_every_estimate_on_1_july(stages, counts, year):
    (estimates,) = (e.people for e in counts.editions if (e.year, len(e.people)) == (year, 5571))
    read = stages["annual"].read
    clocks = {code: read(code, now=0, at=f"{year}-07-01", method="anchored") for code in estimates}
    for code, people in towns(stages["annual"], year).items():
        assert clocks[code].segment.value(clocks[code].at) == people
        # The estimates of 2025 moved a border between Paraná and Santa Catarina, and the
        # revision's figures for the two did not.
        moved = year == 2025 and code[:2] in ("41", "42")
        assert clocks[code].population == pytest.approx(
            estimates[code], rel=1.5e-5 * moved, abs=int(moved)
        )


@pytest.mark.parametrize("year", POPSBR)
def test_each_town_but_the_newests_parents_has_datasuss_total(stages, year):
    clocks, totals = towns(stages["datasus"], year), datasus_totals(year)
    differing = {code for code, people in clocks.items() if round(people) != totals.get(code)}
    assert differing == NEWEST_AND_PARENTS
    assert sum(clocks[code] for code in differing) == pytest.approx(
        sum(totals.get(code, 0) for code in differing)
    )


def test_datasus_gives_marica_its_2014_and_leaves_the_years_ahead(stages):
    catalog = stages["datasus"]
    assert catalog.read("Maricá", now=0, at="2014-07-01").population == 145_320
    figure = official_on(catalog, catalog.places.find("Maricá"), date(2014, 7, 1))
    assert figure[1:4] == (145_320, "estimate", "DATASUS (POPSBR14.zip)")
    for year in (2024, 2025, 2040):
        assert towns(catalog, year) == pytest.approx(towns(stages["annual"], year), rel=1e-9)


@pytest.mark.parametrize(("year", "most"), [(2014, 20), (2022, 3)])
def test_with_two_knots_few_towns_are_far_from_datasus(stages, year, most):
    clocks = towns(stages["two knots"], year)
    far = [c for c, people in datasus_totals(year).items() if abs(clocks[c] / people - 1) > 0.05]
    assert len(far) <= most


def test_tabnets_table_since_1980_needs_no_override_and_moves_no_clock(stages):
    catalog = stages["tabnet"]
    for year in (2010, 2027):
        assert towns(catalog, year) == pytest.approx(towns(stages["annual"], year), rel=1e-9)
    assert list(catalog.places) == list(stages["annual"].places)
    figures = official_figures(catalog, catalog.places["5300108"])
    assert figures[0][:3] == (date(1980, 9, 1), 1_176_908, "census")
    assert {each.date.year for each in figures} == {*range(1980, 2023), 2024, 2025}


def test_the_clock_of_2000_is_near_that_census(stages, counts):
    (census,) = (each.people for each in counts.editions if each.year == 2000)
    clocks = towns(stages["annual"], 2000)
    gaps = np.array([abs(clocks[code] / people - 1) for code, people in census.items()])
    assert stages["annual"].municipalities.ufs["RS"].knots == (2000, 2010, 2024, 2025)
    # The revision corrects the census for undercount, and borders have moved since.
    assert np.median(gaps) < 0.03
    assert np.mean(gaps > 0.1) < 0.04


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("4304630", [66_246, 66_805, 66_579, 60_329]),
        ("3509502", [1_188_223, 1_196_318, 1_193_846, 1_041_896]),
    ],
)
def test_capao_da_canoa_and_campinas(stages, code, expected):
    clocks = [towns(stages["two knots"], year)[code] for year in (2025, 2030, 2042, 2070)]
    assert clocks == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(
    ("stage", "year", "expected"),
    [("two knots", 2027, 0), ("two knots", 2042, 0), ("plain", 2027, 640), ("plain", 2042, 3500)],
)
def test_the_shares_that_move_against_their_trend(stages, stage, year, expected):
    catalog = stages[stage]
    before, after = towns(catalog, year), towns(catalog, year + 1)
    turned = 0
    for shares in catalog.municipalities.ufs.values():
        first, last = (np.array([each[code] for code in shares.codes]) for each in (before, after))
        moves = last / last.sum() - first / first.sum()
        turned += (moves * (shares.shares[:, 1] - shares.shares[:, 0]) < -1e-18).sum()
    assert turned == pytest.approx(expected, rel=0.1)


def test_with_no_remedy_only_plain_aibi_goes_below_zero(stages):
    catalog = stages["two knots"]
    revision, plain, ours = catalog.revision("ibge-2024"), 0, 0
    for uf in UFS:
        division = catalog.municipalities.division(uf.code, revision)
        totals = division.wholes[Method.ANCHORED].populations()[12 * 24 :: 12]
        plain += (division.fit.plain(totals).min(axis=0) < 0).sum()
        paths = division.paths
        ours += (paths.ends + paths.changes * paths.weights[-1] < 0).sum()
    assert (plain, ours) == (44, 0)


def test_each_bundled_parent_existed_before_its_child_and_in_its_state(counts):
    first_years = {}
    for edition in sorted(counts.editions, key=lambda each: each.year):
        first_years = dict.fromkeys(edition.people, edition.year) | first_years
    for child, parent, _ in bundle.read_parents():
        assert (first_years[parent], parent[:2]) == (2000, child[:2])
        assert first_years[child] > 2000
    assert len({row.child for row in bundle.read_parents(cited=True)}) == 54


def test_the_published_figures_are_kept(stages):
    def figures(code):
        found = official_figures(stages["annual"], stages["annual"].places[code])
        return {(str(each.date), each.kind): each.population for each in found}

    assert (
        figures("4304630").items()
        >= {
            ("2000-08-01", "census"): 30_498,
            ("2021-07-01", "estimate"): 55_009,
            ("2022-08-01", "census"): 63_594,
        }.items()
    )
    assert (
        figures("BR").items()
        >= {
            ("2010-08-01", "census"): 190_755_799,
            ("2022-08-01", "census"): 203_080_756,
            ("2025-07-01", "estimate"): 213_421_037,
            ("2041-07-01", "projection"): 220_425_299,
        }.items()
    )
    assert ("2022-08-01", "census") not in figures("south-america")
    assert min(figures("5101837")) == ("2024-07-01", "estimate")


@pytest.mark.parametrize("stage", ["first start", "annual", "datasus"])
@pytest.mark.parametrize("revision", REVISIONS)
def test_no_municipality_is_negative_and_the_parts_add_up(stages, stage, revision):
    catalog = stages[stage]
    assert sum(len(shares.codes) for shares in catalog.municipalities.ufs.values()) == 5571
    for uf in UFS:
        clocks = [catalog.clock(c, revision) for c in catalog.municipalities.ufs[uf.code].codes]
        for method, whole in catalog.clock(uf, revision).tracks.items():
            rows = np.array([clock.tracks[method].coefficients for clock in clocks])
            # A cubic lies within the hull of its Bézier points, so this bounds every instant.
            scaled = rows * np.diff(whole.span.edges)[:, None] ** np.arange(4.0)
            points = scaled @ [[1, 1, 1, 1], [0, 1 / 3, 2 / 3, 1], [0, 0, 1 / 3, 1], [0, 0, 0, 1]]
            assert points.min() > 0
            np.testing.assert_allclose(points[:, :-1, 3], points[:, 1:, 0], rtol=0, atol=1e-3)
            gap = (rows.sum(axis=0) - whole.coefficients) * 2.7e6 ** np.arange(4.0)
            assert np.abs(gap).max() < 1e-3


def test_a_first_start_is_close_to_what_the_annual_figures_give(stages):
    def today(stage, code):
        return stages[stage].read(code, now=0, at="2026-12-21").population

    for code in (
        c for shares in stages["annual"].municipalities.ufs.values() for c in shares.codes
    ):
        assert today("first start", code) == pytest.approx(today("annual", code), rel=5e-3, abs=1)
    assert today("bundled", "pmb") == pytest.approx(today("first start", "pmb"), rel=1e-3)


@pytest.mark.parametrize("years", [(2000, 2001), (2000, 2010), (2010, 2011), (2021, 2024)])
def test_all_the_files_fit_together_between_any_two_years(counts, years):
    fitted = fit_shares(counts, Plan(lambda uf, year: None, years))
    assert len(fitted.ufs) == 27
    for shares in fitted.ufs:
        assert shares.shares.sum(axis=0) == pytest.approx([1, 1])
    assert "have no figure" not in "".join(finding.render() for finding in fitted.findings)


def test_2010_and_2024_foretell_the_estimates_of_2025(stages, counts):
    errors = back_test(counts, stages["annual"].revision("ibge-2024"), (2010, 2024), 2025).errors
    for rule in (CLOCK, PLAIN):
        assert round(np.median(errors[rule]), 3) <= 0.019
        assert np.percentile(errors[rule], 95) <= 0.14
    assert np.median(errors[CONSTANT]) > 0.1


def test_the_band_covers_four_towns_in_five_in_the_census_of_2022(stages, counts):
    test = back_test(counts, stages["annual"].revision("ibge-2024"), (2000, 2010), 2022)
    assert np.median(test.errors[PLAIN]) == pytest.approx(5.8, abs=0.1)
    assert 0.75 <= coverage(test) <= 0.85
    assert 0.75 <= np.median(held_out_coverage(test)) <= 0.85


def test_rebuilding_gives_the_bundled_parameters(tmp_path, files):
    call_command("rebuild_bundle", files[0].parents[1], only="municipalities", out=tmp_path)
    folders = tmp_path / "municipal", bundle.FOLDER
    for name in (bundle.COEFFICIENTS, bundle.CURVES):
        ours, bundled = (json.loads((f / name).read_bytes()) for f in folders)
        for row, expected in zip(ours, bundled, strict=True):
            assert (row.pop("place"), row.pop("name", "")) == (
                expected.pop("place"),
                expected.pop("name", ""),
            )
            assert row == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_the_two_columns_for_2010_are_not_added_up_in_judging_the_size():
    census = real_file("municipal/CD2022_Populacao_2010_Compatibilizada_20231222.xlsx")
    known = defaultdict(dict, RR={2010: 450_479, 2022: 636_707})
    counts = read_municipal([Source.from_path(census)], sizes=known.__getitem__)
    assert sorted(each.year for each in counts.editions) == [2010, 2010, 2022]
