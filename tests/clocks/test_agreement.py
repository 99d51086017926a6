"""A page, a tick, a reading, a series and the ages give one count for a place and day."""

import re
from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from popclock.live import store
from popclock.live.hub import Counter
from projections.datasets.activation import activate
from projections.tables import Measure, Table
from tests.support.invented import invented_revision
from tests.support.municipal import RORAIMA, load_municipal, roraima
from tests.support.pages import count_on
from tests.support.town_ages import GROUPS, STATE, YEARS, age_tables, load_tables


@pytest.fixture(params=[None, "monthly"])
def site(request, db, client):
    """Roraima grows in waves that no cubic follows, and its towns have clocks and ages."""
    people = np.round(
        STATE * (1 + 0.01 * (YEARS - 2024) + 0.004 * np.sin(YEARS - 2024))[:, None, None]
    )
    tables = {
        Measure.POPULATION: Table(YEARS, people.sum(axis=(1, 2))),
        Measure.MALES_BY_AGE: Table(YEARS, people[:, 0], GROUPS),
        Measure.FEMALES_BY_AGE: Table(YEARS, people[:, 1], GROUPS),
    }
    revision = invented_revision(
        "wavy", {"RR": tables}, window=(2020, 2030), default_method=request.param
    )
    activate(dataset=revision, actor="test", accept=True)
    load_municipal(roraima())
    load_tables(age_tables(), accept=True)
    return client, request.param


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    place=st.sampled_from(["RR", *RORAIMA[:3]]),
    year=st.integers(2015, 2033),
    month=st.sampled_from([7, 7, 1, 6, 8, 12]),
)
def test_every_way_of_asking_gives_one_count(site, place, year, month):
    (client, chosen), day = site, str(date(year, month, 1))
    reading = client.get(f"/api/v1/population/{place}", {"at": day}).json()
    [row] = client.get(f"/api/v1/series/{place}", {"from": day, "to": day}).json()
    page = count_on(client.get(f"/{place}", {"at": day}))
    tick = Counter(place, store.catalog(), int(datetime.fromisoformat(reading["at"]).timestamp()))
    assert {row["population"], int(re.sub(r"\D", "", page)), tick.count} == {reading["population"]}
    assert row["method"] == reading["method"]
    if month == 7 and not chosen:
        ages = client.get(f"/api/v1/ages/{place}", {"year": year}).json()
        assert sum(ages["males"][0]) + sum(ages["females"][0]) == reading["population"]
