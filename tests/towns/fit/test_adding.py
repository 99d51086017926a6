"""Loading more files on top of the active fit."""

from itertools import permutations

import numpy as np
import pytest

from projections.catalog import load_catalog
from projections.clocks.official import official_figures
from projections.datasets.activation import activate
from projections.messages import Refusal
from projections.models import Dataset, Parentage
from projections.towns.fit.editions import default_knots
from projections.towns.fit.registration import install_later_parents
from tests.support.municipal import FIRST, LAST, RORAIMA, load_municipal, roraima, straight_revision

pytestmark = [pytest.mark.django_db, pytest.mark.storage]

NEXT = [410_000, 19_000, *[16_300] * 13]  # 640,900


def counts(year, codes=RORAIMA):
    catalog = load_catalog()
    readings = (catalog.read(code, now=0, at=f"{year}-07-01") for code in codes)
    return np.array([each.segment.value(each.at) for each in readings])


def knots():
    return load_catalog().municipalities.ufs["RR"].knots


def official(code):
    catalog = load_catalog()
    figures = official_figures(catalog, catalog.places[code])
    return {each.date.year: each.population for each in figures}


@pytest.fixture
def straight():
    """Roraima has 448,000 in 2010 and 628,000 in 2024, as the files do."""
    revision = straight_revision("one", (2010, 2040), {"RR": (448_000, 180_000 / 14)})
    activate(dataset=revision, actor="test", accept=True)


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ([2000, 2010, 2015, 2021, 2022, 2024, 2025], ([2000, 2010, 2024, 2025], 2010)),
        ([2000, 2010, 2021, 2022], ([2000, 2010, 2022], 2010)),
        ([2010, 2019, 2021], ([2010, 2021], 2010)),
        ([2010, 2022, 2024, 2031], ([2010, 2022, 2024, 2031], 2022)),
        ([2025], ([2025], 2025)),
    ],
)
def test_the_knots(years, expected):
    assert default_knots(years, {2000, 2010, 2022}.intersection(years)) == expected


def test_next_years_estimates_alone_add_a_knot(straight):
    load_municipal(roraima())
    load_municipal(roraima(years=[2025], columns=[NEXT]))
    assert knots() == (2010, 2024, 2025)
    np.testing.assert_allclose(counts(2010), FIRST)
    np.testing.assert_allclose(counts(2024), LAST)
    np.testing.assert_allclose(counts(2025), NEXT, rtol=1e-4)
    assert official("1400100") == {2010: 200_000, 2024: 400_000, 2025: 410_000}


def test_the_order_of_the_loads_does_not_matter(straight):
    tables = {2010: FIRST, 2024: LAST, 2025: NEXT}
    bundled, results = Dataset.objects.get(kind="municipalities"), []
    for order in permutations(tables):
        activate(dataset=bundled, actor="test", accept=True)
        for year in order:
            load_municipal(roraima(years=[year], columns=[tables[year]]))
        results.append(counts(2030))
    np.testing.assert_allclose(results, [results[0]] * 6)


@pytest.mark.parametrize("year", [2024, 2025])
def test_a_file_with_some_towns_leaves_the_rest_their_relative_shares(straight, year):
    load_municipal(roraima())
    before = counts(year)
    load_municipal(f"code,{year}\n{RORAIMA[2]},17000\n", kind="estimate")
    after = counts(year)
    assert after[2] == pytest.approx(17_000, rel=2e-3)
    assert after.sum() == pytest.approx(before.sum())
    others = np.delete(after / before, 2)
    np.testing.assert_allclose(others, others[0])
    assert official(RORAIMA[3]) == {2010: 16_000, 2024: 16_000}


def test_a_file_that_lacks_one_small_town_does_not_give_it_the_gap_to_the_revision(straight):
    load_municipal(roraima())
    before = counts(2025)[-1]
    lower = [round(people * 0.97) for people in NEXT[:-1]]
    load_municipal(roraima(years=[2025], columns=[lower]))
    assert counts(2025)[-1] == pytest.approx(before)


def test_a_census_still_counts_for_the_towns_that_later_estimates_leave_out(straight):
    load_municipal(roraima(years=(2010, 2022)))
    before = counts(2022)
    load_municipal(f"code,2024\n{RORAIMA[2]},16500\n")
    np.testing.assert_allclose(np.delete(counts(2022), 2), np.delete(before, 2), rtol=2e-3)


def test_one_years_file_on_a_first_start_keeps_the_capitals_trend():
    def share(year):
        return counts(year, ["1400100"])[0] / counts(year, ["RR"])[0]

    now, later = share(2025), share(2040)
    people = [round(now * 740_000), *[round((1 - now) * 740_000 / 14)] * 14]
    load_municipal(roraima(years=[2025], columns=[people]))
    assert later - now > 0.005
    assert share(2040) == pytest.approx(later, abs=1e-4)
    assert counts(2040).sum() == pytest.approx(counts(2040, ["RR"])[0])
    assert official("1400100") == {2025: people[0]}


@pytest.mark.parametrize(
    ("table", "error"),
    [
        (
            roraima(years=[2025], columns=[[410_000, 1_900, *NEXT[2:]]]),
            r"0\.csv, C3: Vila A \(1490002\) has 1900 people in 2025 here, and 20000 in 2024",
        ),
        (
            roraima(years=[2025], columns=[[410_000, 25_000, *NEXT[2:]]]) + "RR,Roraima,640900\n",
            r"0\.csv, C3: .* add up to 646900, and its own row has 640900\. Check Vila A",
        ),
        (
            "code,2025\n1400100,480000\n",
            r"0\.csv, B2: These figures for 2025 leave 160857 people for the rest of RR",
        ),
    ],
)
def test_an_implausible_figure_is_refused_with_its_town_and_cell(straight, table, error):
    load_municipal(roraima())
    generation = load_catalog().generation
    with pytest.raises(Refusal, match=error):
        load_municipal(table)
    assert load_catalog().generation == generation


def test_an_upgrade_adds_the_cited_parents_and_leaves_the_operators():
    Parentage.objects.all().delete()
    Parentage.objects.create(child="2919553", parent="2927408")
    install_later_parents()
    parents = dict(Parentage.objects.values_list("child", "parent"))
    assert (parents["3302858"], parents["2919553"]) == ("3303500", "2927408")
    assert "5101837" not in parents
