import csv
import io
import itertools
import re

import pytest
import time_machine
from python_calamine import CalamineWorkbook

from projections.tables import Measure
from tests.support.decomposed import HISTORIES, load_decomposable
from tests.support.pages import links_of
from tests.support.templates import contexts  # noqa: F401

pytestmark = pytest.mark.usefixtures("catalog", "contexts")


def lab(client, **query):
    return client.get("/lab", {"lang": "en", **query})


def column(client, name, **query):
    rows = csv.DictReader(io.StringIO(lab(client, format="csv", **query).text))
    return {int(row["year"]): float(row[name]) for row in rows if row[name]}


def test_with_nothing_moved_it_gives_the_revision(client, catalog):
    totals = catalog.revision("ine-2003-base").annual["PT"][Measure.POPULATION].by_year()
    assert column(client, "scenario_population") == {year: round(n) for year, n in totals.items()}
    assert "assumptions that INE made in 2003" in lab(client).text


def test_brazil_and_its_ufs_come_with_their_tables(client):
    assert "tables by age for Rio Grande do Sul" in lab(client, place="RS").text
    load_decomposable()
    reply = lab(client)
    assert reply.context["trial"].place.code == "BR"
    offered = reply.text.partition('class="lab-places"')[2].partition("</details>")[0]
    assert re.findall(r'place=(\w+)"', offered) == ["BR", "SC", "RS", "PT"]
    found = column(client, "scenario_population", place="rio grande do sul")
    assert list(found.values()) == HISTORIES["RS"].totals.round().tolist()


def test_a_visitor_can_depart_from_any_of_the_seven_scenarios(client):
    choices = {title: address for title, address, _ in lab(client).context["revisions"]}
    assert len(choices) == 7
    assert client.get(choices["INE 2003 (Baixo)"]).context["trial"].revision.slug == "ine-2003-low"


@pytest.mark.parametrize("setting", ["fertility", "life_expectancy", "migration"])
def test_each_setting_moves_the_population_its_way_after_the_start(client, setting):
    less, same, more = (
        column(client, "scenario_population", start=2030, **{setting: value})
        for value in (-1, 0, 1)
    )
    assert less[2030] == same[2030] == more[2030]
    assert less[2031] < same[2031] < more[2031]


def test_links_hold_every_setting_so_that_they_mean_the_same_next_year(client):
    with time_machine.travel("2031-03-01"):
        preset = next(each for each in links_of(lab(client)) if "fertility=-0.5" in each)
        links = links_of(client.get(preset.partition("#")[0]))
        address = next(each for each in links if "format=csv" in each)
        then = client.get(address).content
    assert address.startswith("/lab?lang=en&place=PT&fertility=-0.5&start=2031&over=10&year=2050&")
    with time_machine.travel("2040-03-01"):
        assert client.get(address).content == then


def test_a_change_with_no_start_means_the_same_in_any_year(client):
    with time_machine.travel("2031-03-01"):
        then = column(client, "scenario_population", fertility=0.5)
    with time_machine.travel("2040-03-01"):
        assert column(client, "scenario_population", fertility=0.5) == then
    assert then == column(client, "scenario_population", fertility=0.5, start=2003)


def test_years_carried_from_another_revision_become_the_nearest(client):
    settings = lab(client, start=2065, over=3, year=2069, carried=1).context["trial"].settings
    assert (settings.changes.start, settings.changes.over, settings.year) == (2049, 3, 2050)


def test_every_corner_of_the_ranges_has_a_page(client):
    for corner in itertools.product((-1, 1.5), (-10, 10), (-10, 10)):
        query = dict(zip(("fertility", "life_expectancy", "migration"), corner, strict=True))
        reply = lab(client, start=2003, over=1, year=2003, **query)
        assert reply.status_code == 200
        assert reply.context["trial"].scenario.population.min() >= 0


def test_sliders_keep_a_decimal_point_in_portuguese(client):
    text = client.get("/lab", {"lang": "pt", "fertility": 0.25}).text
    assert 'min="-1" max="1.5" step="0.05" value="0.25"' in text
    assert "+0,25" in text


def test_the_workbook_has_the_years_the_pyramid_and_the_settings(client):
    content = lab(client, format="xlsx", migration=2, start=2020, year=2040).content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    years, ages, settings, about = (
        book.get_sheet_by_name(name).to_python() for name in book.sheet_names
    )
    total = next(row[2] for row in years if row[0] == 2040)
    assert sum(row[4] + row[5] for row in ages[1:]) == pytest.approx(total, abs=30)
    assert "ine-2003-base" in str(about)
    assert dict(settings)["migration"] == 2


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"fertility": 1.6}, "“fertility” must be a number from -1 to 1.5"),
        ({"life_expectancy": "nan"}, "“life_expectancy” must be a number from -10 to 10"),
        ({"migration": "1e999"}, "“migration” must be a number"),
        ({"migration": "<b>"}, "“migration” must be a number"),
        ({"start": 2050}, "“start” must be a whole number from 2003 to 2049"),
        ({"over": 0}, "“over” must be a whole number from 1 to 40"),
        ({"year": 2030.5}, "“year” must be a whole number"),
        ({"format": "pdf"}, "csv and xlsx"),
    ],
)
def test_a_setting_out_of_range_is_named(client, query, cause):
    reply = lab(client, **query)
    assert reply.status_code == 400
    assert cause in reply.text
