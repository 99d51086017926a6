"""Indicators, on figures simple enough for paper."""

import numpy as np
import pytest

from popclock.live import store
from projections.indicators import indicator_of_places, old_outnumber_children
from projections.tables import Measure, Table
from tests.support.invented import YEARS, invented_revision, straight
from tests.support.municipal import RORAIMA
from tests.support.town_ages import age_tables, load_roraima, load_tables

GROUPS = np.array([0, 15, 60])


def ageing(children=200_000, years=YEARS):
    """Of a million people 600,000 are adults. Children lose 2,000 a year to the old."""
    moved = 2_000.0 * (years - 2030)
    half = np.column_stack([children - moved, 600_000 + 0 * moved, 400_000 - children + moved]) / 2
    return {
        Measure.POPULATION: straight(1_000_000, 0),
        Measure.MALES_BY_AGE: Table(years, half, GROUPS),
        Measure.FEMALES_BY_AGE: Table(years, half, GROUPS),
    }


@pytest.fixture
def get(client, db):
    published = {
        Measure.TOTAL_FERTILITY: straight(1.5, 0),
        Measure.LIFE_EXPECTANCY: straight(70, 0.25),
        Measure.INFANT_MORTALITY: straight(0.012, 0),
    }
    figures = {
        "AC": ageing() | published,
        "AP": ageing(children=100_000),
        "AM": ageing(children=300_000),
        "PA": ageing(children=209_000, years=YEARS[::10]),
        "RO": {Measure.POPULATION: straight(1_000_000, 0)},
    }
    invented_revision(figures=figures)
    store.refresh()
    return lambda place, **query: client.get(
        f"/api/v1/indicators/{place}", {"revision": "invented"} | query
    )


def test_a_row_has_the_ages_and_what_the_publisher_gives(get):
    [row] = get("AC", **{"from": 2040, "to": 2040}).json()
    assert row == {
        "year": 2040,
        "median_age": 39.0,  # 320,000 of the 600,000 who are spread over 45 years from 15
        "share_0_14": 18.0,
        "share_60_plus": 22.0,
        "ageing_index": 122.2222,
        "dependency_ratio": 66.6667,
        "total_fertility": 1.5,
        "life_expectancy": 77.5,
        "infant_mortality": 12.0,
        "status": "official",
    }


def test_what_is_unknown_is_null_and_empty_in_a_file(get):
    assert [row["total_fertility"] for row in get("AP").json()] == [None] * len(YEARS)
    header, first, *_ = get("AP", format="csv").getvalue().decode().splitlines()
    assert header.startswith("year,median_age,share_0_14,")
    assert first.endswith(",,,,official")


@pytest.mark.parametrize(
    ("place", "query", "status", "cause"),
    [
        ("AC", {"from": 2051}, 422, "cover 2010-2050"),
        ("AC", {"from": 2031, "to": 2030}, 400, "after the last"),
        ("RO", {}, 422, "has no ages"),
    ],
)
def test_a_refusal_names_its_cause(get, place, query, status, cause):
    reply = get(place, **query)
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True)


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("AC", (2031, False)),
        ("PA", (2035, False)),
        ("AP", (2010, True)),
        ("AM", None),
        ("RO", None),
    ],
)
def test_the_year_from_which_the_old_outnumber_the_children(get, place, expected):
    catalog = store.catalog()
    assert old_outnumber_children(catalog, catalog.clock(place, "invented")) == expected


def test_many_places_at_once(get):
    catalog = store.catalog()
    places = [catalog.places[code] for code in ("AM", "RO", "AC")]
    shares = indicator_of_places(catalog, catalog.revision("invented"), places, "share_0_14", 2030)
    np.testing.assert_array_equal(shares, [30, np.nan, 20])


def test_a_towns_rows_are_its_ages_and_agree_with_the_array(db, client):
    load_roraima()
    load_tables(age_tables(), accept=True)
    asked = {"revision": "flat", "from": 2024, "to": 2025}
    rows = client.get(f"/api/v1/indicators/{RORAIMA[1]}", asked).json()
    assert (rows[0]["share_60_plus"], rows[1]["status"]) == (40, "modelled")
    catalog = store.catalog()
    towns = [catalog.places[code] for code in RORAIMA[:2]]
    shares = indicator_of_places(catalog, catalog.revision("flat"), towns, "share_60_plus", 2024)
    assert shares.tolist() == pytest.approx([5, 40])
