"""World Population Prospects 2024 with its tables loaded, against the UN's own figures."""

import calendar
import csv
import gzip
from decimal import Decimal
from statistics import median

import pytest

from projections.clocks.events import events
from projections.clocks.instants import format_instant, parse_instant
from projections.geography import PLACES, WORLD, WORLD_PLACES, Kind
from projections.management.commands.rebuild_bundle import PARTS
from projections.methods.turning import peak
from projections.revisions.bundle import read_fits
from projections.tables import Measure
from projections.world.edition import UN_2024
from projections.world.selectors import billions, overtakings, ranges
from tests.support.pages import words
from tests.support.shared import real_file

pytestmark = pytest.mark.usefixtures("un_loaded")


@pytest.fixture(scope="module")
def published():
    """Each place's people by year and month, read apart from the product."""
    figures = {}
    with gzip.open(real_file(f"un/{UN_2024.workbook}"), "rt", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            for month, column in ((1, "TPopulation1Jan"), (7, "TPopulation1July")):
                if row[column] and (place := WORLD_PLACES.get(int(row["LocID"]))):
                    people = int(Decimal(row[column]) * 1000)
                    figures.setdefault(place, {})[int(row["Time"]), month] = people
    return figures


def countries(catalog):
    return [catalog.clock(each, "un-2024") for each in PLACES[WORLD].descendants(Kind.COUNTRY)]


def test_check_values(catalog):
    expected = {
        ("world", "2027-01-01"): 8_335_111_500,
        ("world", "2027-07-01"): 8_369_094_344,
        ("India", "2027-01-01"): 1_482_955_442,
        ("NAM", "2027-01-01"): 3_182_968,
        ("XKX", "2027-01-01"): 1_664_392,
        ("Holy See", "2027-01-01"): 510,
        ("africa", "2027-01-01"): 1_602_603_151,
        ("UKR", "2022-01-01"): 44_073_121,
        ("UKR", "2022-07-01"): 41_048_766,
        ("UKR", "2023-01-01"): 38_024_411,
        ("PT", "2027-07-01"): 10_377_980,
    }
    assert {key: catalog.read(key[0], now=0, at=key[1]).population for key in expected} == expected
    brazil = catalog.read("BRA", now=0, at="2027-07-01", revision="un-2024")
    assert brazil.population == 214_261_025
    assert catalog.clock("BR").revision.slug == "ibge-2024"
    world = catalog.clock(WORLD)
    year = events(world, parse_instant("2027-12-31T23:59:59", world.basis))
    assert (year.births.this_year, year.deaths.this_year) == (132_590_971, 64_625_684)


def test_every_1_january_and_1_july_of_every_place_to_the_person(catalog, published):
    assert sum(map(len, published.values())) == 265 * (152 + 151)
    for place, figures in published.items():
        clock = catalog.clock(place, "un-2024")
        read = {day: clock.read(calendar.timegm((*day, 1, 0, 0, 0))).population for day in figures}
        assert read == figures, place.code


def test_the_billions_the_overtakings_and_the_peak(catalog):
    world = catalog.clock(WORLD)

    def day(at):
        return format_instant(at, world.basis)[:10]

    reached = {each.population // 10**9: day(each.at) for each in billions(world)}
    assert list(reached) == [3, 4, 5, 6, 7, 8, 9, 10]
    assert reached[8] == "2022-03-13"
    assert "2037-05-20" < reached[9] <= "2037-05-31"
    assert day(peak(world.path()).at)[:4] == "2084"
    found = overtakings(countries(catalog), parse_instant("2022", world.basis), top=10, limit=20)
    passed = {(each.ahead.code, each.behind.code): (day(each.at), rank) for each, rank in found}
    assert "2022-06-20" < passed["IND", "CHN"][0] <= "2022-06-30"
    assert passed["IND", "CHN"][1] == 1
    assert passed["COD", "BR"][0][:7] == "2050-05"


def test_a_countrys_overtakings_are_its_changes_of_rank_in_the_published_figures(
    catalog, published
):
    def rank(day):
        people = (own[day] for place, own in published.items() if place.kind is Kind.COUNTRY)
        return 1 + sum(each > published[PLACES["JPN"]][day] for each in people)

    start, end = (calendar.timegm((year, 1, 1, 0, 0, 0)) for year in (2027, 2060))
    found = overtakings(countries(catalog), start, of="JPN", limit=50)
    before = [each for each in found if each.passing.at < end]
    assert {each.passing.behind.code for each in before} == {"JPN"}
    assert [each.rank for each in before] == list(range(rank((2027, 1)), rank((2060, 1))))


def test_the_worlds_page_gives_the_peak_with_the_uns_range(catalog, client):
    wide, narrow = ranges(catalog.clock(WORLD))
    assert (wide.low.by_year()[2084], narrow.high.by_year()[2084]) == (
        9_502_893_545,
        10_857_784_518,
    )
    page = words(client.get("/world?lang=en&at=2027-01-01"))
    assert "should peak in 2084, at 10.3 billion" in page
    assert "95% chance that in 2084 it is between 9.5 billion and 11.1 billion" in page
    assert "8 billion March 2022" in page
    assert "8 billion on 15 November 2022 and India passing China in April 2023, are of" in page
    assert "May 2050 The Democratic Republic of the Congo passes Brazil, for number 8" in page


@pytest.mark.parametrize("place", ["world", "XKX"])
def test_a_map_shows_any_measure_of_the_countries(catalog, client, place):
    drawing = client.get(f"/{place}/map.svg?lang=en&by=official&at=2027-02-01")
    assert "(people) 1,664,392</title>" in drawing.text


def test_the_bundled_cubics_are_those_of_the_file_and_stay_close_to_it(published):
    ((path, text),) = PARTS["world"](real_file("un")).items()
    assert text == path.read_text(encoding="utf-8")
    fits = read_fits(path)
    misses = {
        place: max(
            abs(fits[place.code][Measure.POPULATION].at(year + 0.5) / figures[year, 7] - 1)
            for year in range(2024, 2045)
        )
        for place, figures in published.items()
    }
    assert round(100 * misses[PLACES[WORLD]], 3) == 0.003
    assert round(100 * median(misses[p] for p in misses if p.kind is Kind.COUNTRY), 2) == 0.04
    assert max(misses.values()) < 0.025
