"""Which revision answers for a place, on which time basis, and what an upgrade changes."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from popclock.live import store
from projections.catalog import load_catalog
from projections.datasets.activation import activate, roll_back
from projections.messages import Refusal
from projections.models import Action, Revision
from projections.readers.source import Source
from projections.tables import Measure
from tests.support.invented import invented_revision, straight
from tests.support.revisions import loaded

pytestmark = pytest.mark.django_db


def answer(place):
    reading = load_catalog().read(place, now=0, at="2030-07-01").to_json()
    return reading["revision"], reading["at"]


def test_a_place_follows_its_countrys_revision_and_else_the_worlds():
    assert answer("BR") == ("ibge-2024", "2030-07-01T00:00:00-03:00")
    assert (
        answer("PT") == answer("IND") == answer("asia") == ("un-2024", "2030-07-01T00:00:00+00:00")
    )
    scenario = Revision.objects.get(slug="ine-2003-high")
    activate(dataset=scenario, actor="ana")
    assert (answer("PT")[0], answer("IND")[0]) == ("ine-2003-high", "un-2024")
    roll_back(dataset=scenario, actor="ana")
    assert answer("PT")[0] == "un-2024"


def test_the_default_passes_through_1_january_too():
    tables = {Measure.POPULATION: straight(5e6, 0), Measure.NEW_YEAR_POPULATION: straight(4e6, 0)}
    invented_revision(figures={"KWT": tables}, scope="world")
    catalog = load_catalog()
    counts = [catalog.read("KWT", now=0, at=at, revision="invented") for at in ("2010", "2030-07")]
    assert [each.population for each in counts] == [4_000_000, 5_000_000]


def test_only_an_inactive_revision_is_read_when_first_asked_for(client, django_assert_num_queries):
    store.refresh()
    catalog = load_catalog()
    with django_assert_num_queries(0):
        assert client.get("/api/v1/revisions").status_code == 200
        for place in ("BR", "1400100", "world", "NGA"):
            catalog.read(place, now=0, at="2030-07-01", method="continuous")
    with django_assert_num_queries(3):
        for place in ("BR", "SP"):
            catalog.read(place, now=0, at="2020", revision="ibge-2018")


@pytest.mark.parametrize(
    "route", ["population", "series", "fit", "official", "events", "milestone"]
)
@pytest.mark.parametrize("place", ["world", "un-935", "Nigeria"])
def test_every_route_answers_for_the_world(catalog, client, route, place):
    assert client.get(f"/api/v1/{route}/{place}").status_code == 200


def upgrade():
    """Put the rows as the earlier format had them, and run the migration's step on them."""
    Revision.objects.exclude(country="BR").exclude(country="PT").delete()
    Revision.objects.filter(method_chosen=False).update(default_method="monthly")
    Revision.objects.update(method_chosen=False, utc_offset=0, reference_month=6)
    migration = import_module("projections.migrations.0003_revision_scopes")
    migration.settle_revisions(apps, SimpleNamespace(connection=connection))
    return {each.slug: each for each in Revision.objects.all()}


def test_an_upgrade_changes_only_the_methods_that_nobody_chose():
    loaded(name="plain")
    loaded(name="chosen", method="monthly")
    loaded(name="refitted")
    Action.objects.create(actor="ana", verb="changed", kind="revision", slug="refitted")
    after = upgrade()
    anchored = {slug for slug, each in after.items() if each.default_method == "anchored"}
    assert {slug for slug in anchored if after[slug].country == "BR"} == {"plain"}
    assert (after["ibge-2018"].method_chosen, after["ibge-2024"].method_chosen) == (True, False)
    assert (after["plain"].basis, after["ine-2003-base"].basis) == ((-10_800, 6), (0, 12))


@pytest.mark.parametrize(("actor", "stays"), [("bundle", False), ("ana", True)])
def test_an_upgrade_gives_portugal_to_the_un_unless_an_operator_chose(actor, stays):
    activate(dataset=Revision.objects.get(slug="ine-2003-base"), actor=actor)
    assert upgrade()["ine-2003-base"].active == stays


@pytest.mark.parametrize(
    ("country", "places"), [("world", {"IND", "NGA"}), ("Nigéria", {"NGA"}), ("ind", {"IND"})]
)
def test_a_table_of_countries_makes_a_revision_of_the_scope_that_is_named(country, places):
    sizes = {"India": 1_480_000_000, "Nigeria": 245_000_000}
    rows = [f"{name},{year},{sizes[name] + year}" for name in sizes for year in range(2024, 2031)]
    table = Source("countries.csv", "\n".join(["country,year,population", *rows]).encode())
    revision = loaded(table, country=country)
    assert (set(load_catalog().revision("new").places), revision.basis) == (places, (0, 6))


def test_a_continent_is_no_scope():
    with pytest.raises(Refusal, match="“Asia” is not a country"):
        loaded(country="Asia")
