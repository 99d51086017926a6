"""Ages, births and deaths of the made-up Roraima's towns, through the API."""

import numpy as np
import pytest

from popclock.live import store
from projections.clocks.shares import FigureKind
from projections.datasets.activation import activate, delete_dataset, roll_back
from projections.datasets.gate import Stopped
from projections.models import CustomArea, Parentage, StoredTownTable, TownTables
from projections.tables import Measure
from projections.towns.ages.selectors import entries, holdings
from tests.support.municipal import LAST, RORAIMA, load_municipal, roraima
from tests.support.town_ages import (
    BIRTHS,
    DEATHS,
    PEOPLE,
    STATE,
    age_tables,
    counted,
    load_roraima,
    load_tables,
    roraima_revision,
)

CAPITAL, OLD_TOWN, *OTHERS = RORAIMA
YEAR = 365 * 86_400


@pytest.fixture(scope="module")
def _loaded(module_db):
    load_roraima()


@pytest.fixture(autouse=True)
def _roraima(_loaded, db):
    store.refresh()


@pytest.fixture
def ask(client):
    return lambda route, **query: client.get(f"/api/v1/{route}", {"revision": "flat", **query})


@pytest.fixture
def ages(ask):
    def people(code, year, **query):
        body = ask(f"ages/{code}", year=year, **query).json()
        return np.array([body["males"][0], body["females"][0]])

    return people


@pytest.fixture
def yearly(ask):
    def count(code, flow, at="2026-07-01"):
        return ask(f"events/{code}", at=at).json()[flow]["per_second"] * YEAR

    return count


def test_the_tables_own_year_is_the_table(ages):
    load_tables(age_tables())
    assert ages(CAPITAL, 2024).tolist() == [[40_000, 152_000, 8_000], [40_000, 148_000, 12_000]]


def test_towns_add_up_to_their_clocks_and_to_the_state(ages):
    load_tables(age_tables())
    every = np.array([ages(code, 2030) for code in RORAIMA])
    assert every.sum(axis=(1, 2)).tolist() == LAST
    assert every.sum(axis=0) == pytest.approx(STATE[20], abs=len(RORAIMA))
    assert (every[:, :, -1] > PEOPLE[:, :, -1]).all()


def test_a_town_has_the_shape_of_a_state_within_ten_years_of_a_table(ask):
    load_tables(age_tables())
    town, state = ask(f"ages/{CAPITAL}").json(), ask("ages/RR").json()
    assert (town.keys(), town["ages"]) == (state.keys(), state["ages"])
    assert town["years"] == list(range(2014, 2035))
    assert ask(f"events/{CAPITAL}").json().keys() == ask("events/RR").json().keys()
    for late in ask(f"ages/{CAPITAL}", year=2035), ask(f"events/{CAPITAL}", at="2035-01-01"):
        assert late.status_code == 422
        assert "leaves out 2035. They cover 2014-2034." in late.json()["detail"]


@pytest.mark.parametrize("route", ["ages", "events"])
def test_without_a_table_the_reply_says_what_is_lacking(ask, route):
    reply = ask(f"{route}/{CAPITAL}")
    assert reply.status_code == 422
    assert "need a table of ages by municipality" in reply.json()["detail"]


def test_a_revision_without_ages_keeps_the_tables_shares(ages):
    roraima_revision("bare", with_ages=False)
    load_tables(age_tables())
    assert ages(OLD_TOWN, 2030, revision="bare").tolist() == PEOPLE[1].tolist()


def test_the_nearest_table_that_has_the_town_is_used_and_the_state_still_adds_up(ages):
    singles = np.array([[[1] * 5 + [55, 40]] * 2])
    load_tables(age_tables(), age_tables(2030, [OLD_TOWN], singles * 100, np.r_[0:6, 60]))
    every = np.array([ages(code, 2030) for code in RORAIMA])
    # The table of 2024 would give under 400 children. Fitting to the state moves each age a little.
    assert every[1] == pytest.approx(np.array([[500, 5500, 4000]] * 2), rel=0.02)
    assert every.sum(axis=0) == pytest.approx(STATE[20], abs=len(RORAIMA))


def test_a_table_of_one_town_grows_old_with_its_state(ages, ask):
    load_tables(age_tables())
    among_all = ages(CAPITAL, 2034)
    roll_back(dataset=_active(), actor="test")
    load_tables(age_tables(codes=[CAPITAL], people=PEOPLE[:1]))
    assert ages(CAPITAL, 2034) == pytest.approx(among_all, rel=0.02)
    assert "has Vila A (RR)" in ask(f"ages/{OLD_TOWN}", year=2026).json()["detail"]


def test_a_new_town_has_the_ages_and_part_of_the_births_of_its_parent(ages, yearly):
    *older, new = RORAIMA
    Parentage.objects.create(child=new, parent=OLD_TOWN)
    load_municipal(roraima(columns=(LAST, LAST)))  # a fit keeps the parents that it was made with
    births = dict.fromkeys(older, 100) | {OLD_TOWN: 360}
    load_tables(age_tables(codes=older, people=PEOPLE[:-1]), counted(Measure.BIRTHS, 2023, births))
    assert ages(new, 2026) / 16_000 == pytest.approx(ages(OLD_TOWN, 2026) / 20_000, abs=1e-4)
    assert yearly(new, "births") == pytest.approx(BIRTHS * 160 / 1660)
    assert yearly(OLD_TOWN, "births") == pytest.approx(BIRTHS * 200 / 1660)


def test_births_follow_young_children_and_deaths_the_old(yearly):
    load_tables(age_tables())
    # Under 5: 80,000 in Boa Vista, 800 in the old town, and 1,600 in each of 13 others.
    in_2024 = yearly(CAPITAL, "births", "2024-07-01") * 366 / 365
    assert in_2024 == pytest.approx(BIRTHS * 80_000 / 101_600)
    assert sum(yearly(code, "births") for code in RORAIMA) == pytest.approx(BIRTHS)
    assert sum(yearly(code, "deaths") for code in RORAIMA) == pytest.approx(DEATHS)
    assert yearly(OLD_TOWN, "deaths") / 20_000 > 4 * yearly(CAPITAL, "deaths") / 400_000


@pytest.mark.parametrize("measure", [Measure.BIRTHS, Measure.DEATHS])
def test_the_last_three_years_of_registrations_set_the_share(yearly, measure):
    capital = {2020: 99_999, 2021: 500, 2022: 600, 2023: 1_000}
    tables = [
        counted(measure, year, dict.fromkeys(RORAIMA, 50) | {CAPITAL: count})
        for year, count in capital.items()
    ]
    load_tables(age_tables(), *tables)
    whole = {Measure.BIRTHS: BIRTHS, Measure.DEATHS: DEATHS}[measure]
    assert yearly(CAPITAL, measure) == pytest.approx(whole / 2)  # 2,100 of 4,200
    assert yearly(OLD_TOWN, measure) == pytest.approx(whole * 150 / 4_200)


def test_registrations_of_one_town_are_not_taken_for_the_whole_state(yearly):
    load_tables(age_tables(), counted(Measure.BIRTHS, 2023, {OLD_TOWN: 300}))
    assert yearly(OLD_TOWN, "births") == pytest.approx(300)
    assert sum(yearly(code, "births") for code in RORAIMA) == pytest.approx(BIRTHS)


def test_a_year_that_a_town_lacks_does_not_lower_its_share(yearly):
    every = dict.fromkeys(RORAIMA, 800)
    but_one = {code: count for code, count in every.items() if code != OTHERS[0]}
    load_tables(
        age_tables(), counted(Measure.BIRTHS, 2022, every), counted(Measure.BIRTHS, 2023, but_one)
    )
    assert yearly(OTHERS[0], "births") == pytest.approx(800, rel=0.03)


def test_an_area_adds_up_its_towns(ages, yearly):
    CustomArea.objects.create(slug="pair", name="Pair", members=[CAPITAL, OLD_TOWN])
    load_tables(age_tables())
    assert ages("pair", 2030) == pytest.approx(ages(CAPITAL, 2030) + ages(OLD_TOWN, 2030), abs=1)
    assert yearly("pair", "deaths") == pytest.approx(
        yearly(CAPITAL, "deaths") + yearly(OLD_TOWN, "deaths")
    )


def test_a_second_request_makes_no_query(ask, django_assert_num_queries):
    load_tables(age_tables())
    ask(f"events/{CAPITAL}")
    with django_assert_num_queries(0):
        assert ask(f"events/{OLD_TOWN}").status_code == 200
        assert ask(f"ages/{OLD_TOWN}").status_code == 200


def _active():
    return TownTables.objects.get(active=True)


def _held():
    return {(each.measure, each.year): each.municipalities for each in holdings(entries())}


def test_a_load_replaces_only_its_own_towns_years_and_measure(ages):
    load_tables(age_tables(), age_tables(codes=["1200401"], people=PEOPLE[:1]))
    load_tables(counted(Measure.BIRTHS, 2023, {CAPITAL: 9_000}))
    last = load_tables(age_tables(codes=[OLD_TOWN], people=PEOPLE[1:2, :, ::-1]))
    assert _held() == {(Measure.POPULATION_BY_AGE, 2024): 16, (Measure.BIRTHS, 2023): 1}
    assert ages(OLD_TOWN, 2024)[0, 0] > 3_000
    roll_back(dataset=last, actor="test")
    store.refresh()
    assert ages(OLD_TOWN, 2024)[0, 0] == 400


def test_deleting_a_set_drops_only_the_tables_that_no_other_has():
    first = load_tables(age_tables(), counted(Measure.BIRTHS, 2023, {CAPITAL: 9_000}))
    load_tables(counted(Measure.BIRTHS, 2023, {CAPITAL: 9_100}))
    assert StoredTownTable.objects.count() == 3
    delete_dataset(dataset=first, actor="test")
    assert sorted(StoredTownTable.objects.values_list("total", flat=True)) == [9_100, sum(LAST)]


def test_an_estimate_that_meets_the_clock_is_official_and_keeps_its_cells(ask, ages):
    # The old town's ages are reversed, so the towns no longer add up to the state's.
    people = np.array([PEOPLE[0], PEOPLE[1, :, ::-1], PEOPLE[2] * 1.01, *PEOPLE[3:]])
    load_tables(age_tables(people=people, kind=FigureKind.ESTIMATE))
    assert ages(OLD_TOWN, 2024).tolist() == people[1].tolist()
    body = ask(f"ages/{OLD_TOWN}").json()
    assert [y for y, s in zip(body["years"], body["status"], strict=True) if s == "official"] == [
        2024
    ]
    assert ask(f"ages/{OTHERS[0]}", year=2024).json()["status"] == ["modelled"]
    assert ages(OTHERS[0], 2024).sum() == LAST[2]


def test_a_table_of_no_stated_kind_is_never_official(ask):
    load_tables(age_tables())
    assert ask(f"ages/{CAPITAL}", year=2024).json()["status"] == ["modelled"]


@pytest.mark.parametrize("measure", [Measure.BIRTHS, Measure.DEATHS])
def test_a_year_ends_on_its_registered_count(ask, measure):
    counts = {code: 97 + 13 * number for number, code in enumerate(RORAIMA)}
    earlier = counted(measure, 2022, dict.fromkeys(RORAIMA, 200))
    load_tables(age_tables(), earlier, counted(measure, 2023, counts))
    replies = {code: ask(f"events/{code}", at="2023-12-31T23:59:59").json() for code in RORAIMA}
    assert {code: reply[measure]["this_year"] for code, reply in replies.items()} == counts


def test_a_draft_holds_its_own_tables_and_joins_whatever_is_live_when_it_is_activated():
    load_tables(counted(Measure.DEATHS, 2022, {CAPITAL: 2_000}))
    draft = load_tables(counted(Measure.BIRTHS, 2023, {CAPITAL: 9_000}), draft=True)
    assert [entry.measure for entry in entries(draft)] == ["births"]
    load_tables(age_tables(), counted(Measure.DEATHS, 2022, {CAPITAL: 2_001}))
    activate(dataset=draft, actor="test")
    assert [each.total for each in holdings(entries())] == [sum(LAST), 9_000, 2_001]


def test_a_plain_table_does_not_replace_an_official_one_unless_that_is_accepted():
    load_tables(age_tables(kind=FigureKind.CENSUS))
    with pytest.raises(Stopped, match="Official figures by sex and age, 2024"):
        load_tables(age_tables())
    assert StoredTownTable.objects.get().kind == "census"
    load_tables(age_tables(), accept=True)
