"""The bundled table of places, against the UN's own list of locations."""

from datetime import UTC, datetime

import pandas as pd
import pytest

from projections.geography import PLACES, UFS, WORLD, WORLD_NAMES, WORLD_PLACES, Kind, fold
from projections.municipal_codes import municipality
from tests.support.shared import real_file


@pytest.fixture(scope="module")
def locations():
    path = real_file("un/WPP2024_F01_LOCATIONS.xlsx")
    rows = pd.read_excel(path, sheet_name="DB", engine="calamine", keep_default_na=False)
    return {row.LocID: row for row in rows.itertuples()}


def test_the_countries_are_the_uns_with_its_codes_and_regions(locations):
    expected = {
        (row.LocID, row.ISO3_Code, row.ISO2_Code, row.GeoRegID)
        + ((row.SubRegID,) if row.SubRegID in locations else ())
        for row in locations.values()
        if row.LocType == 4
    }
    ours = {
        (place.un_code, place.iso3, place.iso2, *(p.un_code for p in place.ancestors()[-2::-1]))
        for place in PLACES[WORLD].descendants(Kind.COUNTRY)
    }
    assert len(ours) == 237
    assert ours == expected


def test_each_of_the_uns_names_finds_its_place(locations):
    regions = {number for number, row in locations.items() if row.LocType in (1, 2, 3, 4)} - {5505}
    assert regions == WORLD_PLACES.keys()  # all but "the Americas", which overlaps two of them
    for number, place in WORLD_PLACES.items():
        assert WORLD_NAMES[fold(locations[number].Location)] is place


def test_no_name_stands_for_two_places_of_the_world():
    for place in WORLD_PLACES.values():
        assert {WORLD_NAMES[fold(text)] for text in (place.code, *place.spellings())} == {place}


def test_a_place_knows_what_it_holds_and_what_holds_it():
    continents = "africa asia europe latin-america northern-america oceania"
    assert [place.code for place in PLACES[WORLD].children()] == continents.split()
    assert [place.code for place in PLACES["SU"].children()] == ["PR", "SC", "RS"]
    above = [place.code for place in municipality("1200401", "Rio Branco").ancestors()]
    assert above == ["AC", "NO", "BR", "south-america", "latin-america", WORLD]
    assert len(UFS) == 27


@pytest.mark.parametrize(
    ("place", "january", "july"),
    [
        (PLACES["IND"], 5.5, 5.5),
        (PLACES["NPL"], 5.75, 5.75),
        (PLACES["USA"], -5, -4),
        (PLACES["AUS"], 11, 10),
        (PLACES["PT"], 0, 1),
        (PLACES["XKX"], 1, 2),
        (PLACES["asia"], 0, 0),
        (PLACES["BR"], -3, -3),
        (PLACES["MT"], -4, -4),
        (municipality("1200401", "Rio Branco"), -5, -5),
        (municipality("1302603", "Manaus"), -4, -4),
        (municipality("1304062", "Tabatinga"), -5, -5),
        (municipality("2605459", "Fernando de Noronha"), -2, -2),
    ],
    ids=lambda each: getattr(each, "code", ""),
)
def test_a_place_keeps_its_own_time(place, january, july):
    moments = (datetime(2025, month, 15, tzinfo=UTC).astimezone(place.zone) for month in (1, 7))
    assert [moment.utcoffset().total_seconds() / 3600 for moment in moments] == [january, july]


def test_every_place_has_a_zone_and_a_known_article():
    assert all(place.zone.key for place in PLACES.values())
    assert {place.article for place in PLACES.values()} == {"", "o", "a", "os", "as"}
    articles = [PLACES[code].article for code in ("JPN", "FRA", "PT", "USA")]
    assert articles == ["o", "a", "", "os"]
    assert PLACES["USA"].plural


def test_only_a_country_and_its_parts_are_made_of_states():
    assert PLACES["BR"].states() == UFS
    assert {state.code for state in PLACES["SU"].states()} == {"PR", "SC", "RS"}
    assert PLACES["SP"].states() == (PLACES["SP"],)
    assert [PLACES[code].states() for code in (WORLD, "south-america", "PT")] == [(), (), ()]
