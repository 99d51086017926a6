"""DATASUS's yearly totals as knots. Roraima has 448,000 people in 2010, and 12,857 more a year."""

import numpy as np
import pytest

from projections.catalog import load_catalog
from projections.clocks.shares import YearlyTotals
from projections.datasets.activation import activate
from projections.towns.fit.selectors import load_municipalities
from tests.support.municipal import FIRST, LAST, RORAIMA, load_municipal, roraima, straight_revision

IN_2010 = [210_000, 30_000, *FIRST[2:]]
IN_2017 = [310_000, 20_000, *FIRST[2:]]  # 538,000
IN_2024 = [390_000, 30_000, *LAST[2:]]
IBGE = "Fonte: IBGE\n"


@pytest.fixture(autouse=True)
def revision(db):
    revision = straight_revision("one", (2010, 2040), {"RR": (448_000, 180_000 / 14)})
    activate(dataset=revision, actor="test", accept=True)


def clocks(tables):
    """Return the UF as fitted with these tables by year, and what gives its towns in a year."""
    yearly = [
        YearlyTotals(
            "RR", year, "POPSBR.zip", tuple(RORAIMA[: len(people)]), np.array(people, float)
        )
        for year, people in tables.items()
    ]
    towns, revision = load_municipalities(yearly=yearly), load_catalog().revision("one")

    def counts(year):
        people = towns.populations("RR", revision, revision.basis.instant_of_figure(year))
        return [people[code] for code in (*RORAIMA, "1499004") if code in people]

    return towns.ufs["RR"], counts


def test_each_year_is_a_knot_and_the_trend_is_still_the_censuss():
    load_municipal(roraima())
    (_, before), (shares, after) = clocks({}), clocks({2017: IN_2017, 2010: IN_2010})
    assert shares.knots == (2010, 2017, 2024)
    assert after(2010) == pytest.approx(IN_2010)
    assert after(2017) == pytest.approx(IN_2017)
    assert after(2035) == pytest.approx(before(2035))


@pytest.mark.parametrize(("source", "expected"), [(IBGE, LAST), ("", IN_2024)])
def test_only_ibges_estimate_since_the_census_comes_before_it(source, expected):
    load_municipal(roraima(years=[2010], columns=[FIRST]))
    load_municipal(roraima(years=[2024], columns=[LAST]) + source)
    assert clocks({2024: IN_2024})[1](2024) == pytest.approx(expected)


def test_a_town_that_the_table_lacks_comes_out_of_its_parent_alone():
    last = roraima(columns=(FIRST, [380_000, *LAST[1:]])) + "1499004,Nova,,20000\n"
    load_municipal(last, f"child,parent\n1499004,{RORAIMA[0]}\n")
    parent, *others, child = clocks({2017: IN_2017})[1](2017)
    assert others == pytest.approx(IN_2017[1:])
    assert parent + child == pytest.approx(310_000)
    # Halfway between 10,000 of 448,000 and 20,000 of 628,000.
    assert child == pytest.approx(538_000 * (10 / 448 * 20 / 628) ** 0.5)


def test_it_takes_the_place_of_a_census_that_was_the_last_knot():
    load_municipal(roraima(years=(2010, 2022)))
    shares, counts = clocks({2024: IN_2024})
    assert (shares.knots, counts(2024)) == ((2010, 2024), pytest.approx(IN_2024))


def test_it_gives_a_trend_to_towns_that_had_one_year():
    load_municipal(roraima(years=[2024], columns=[LAST]))
    load_municipal(roraima(years=[2019], columns=[LAST]))
    shares, counts = clocks({2010: FIRST})
    assert shares.years == (2010, 2024)
    assert counts(2031)[0] == pytest.approx(500_000)


def test_a_bundled_capital_alone_follows_it():
    assert clocks({2017: IN_2017})[1](2017) == pytest.approx([310_000])


@pytest.mark.parametrize(
    ("options", "people"), [({"years": [2010, 2024]}, IN_2017), ({}, [310_000])]
)
def test_chosen_years_and_a_partial_table_get_figures_and_no_knot(options, people):
    load_municipal(roraima(), **options)
    shares, _ = clocks({2017: people})
    assert shares.knots == (2010, 2024)
    assert (shares.published[-1].citation, shares.figures[0, -1]) == (
        "DATASUS (POPSBR.zip)",
        310_000,
    )
