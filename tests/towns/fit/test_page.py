"""What a municipality's page says, and that it agrees with its chart."""

import re

import pytest

from popclock.live import store
from tests.support.municipal import FIRST, LAST, RORAIMA, load_municipal, roraima, straight_revision
from tests.support.pages import count_on, words

CENSUS_2022 = [370_000, 22_000, *[15_500] * 13]


@pytest.fixture
def get(db, client, time_machine):
    time_machine.move_to("2028-07-01T12:00-03:00")
    load_municipal(roraima(years=(2010, 2022, 2024), columns=(FIRST, CENSUS_2022, LAST)))
    straight_revision("annual", (2000, 2070), {"RR": (2236_000 / 7, 90_000 / 7)})
    store.refresh()
    return lambda path, **query: client.get(path, {"lang": "en", "revision": "annual", **query})


def section(page, slug):
    return page.text.split(f'id="{slug}"')[1].split("</section>")[0]


def test_the_official_figures_stand_under_the_clock_with_their_dates_and_sources(get):
    page = get("/1400100")
    assert (
        "Official estimate for 2024 400,000 1 July 2024 · 0.csv The newest on this site "
        "Census of 2022 370,000 1 August 2022 · 0.csv"
    ) in words(page)
    assert page.text.index('id="count"') < page.text.index('id="official"')
    assert page.text.index('id="official"') < page.text.index('id="caveats"')


def test_an_estimate_is_not_called_old_before_the_next_is_due(get, time_machine):
    time_machine.move_to("2025-08-15T12:00-03:00")
    assert "The newest on this site" not in words(get("/1400100"))


def test_a_days_page_has_that_days_figure_and_a_count_that_equals_it_has_no_sign(get):
    census = get("/1400100", at="2022-08-01")
    assert "Census of 2022 370,000 1 August 2022" in words(census)
    assert "Official estimate for" not in words(census)
    assert 'class="count modelled"' in census.text
    estimate = get("/1400100", at="2024-07-01")
    assert count_on(estimate) == "400,000"
    assert 'class="count"' in estimate.text
    assert "Official projection for 2030 705,143 1 July 2030" in words(get("/RR", at="2030-07-01"))


def test_a_plain_table_is_never_called_official(get):
    load_municipal(
        roraima(years=(2026,), columns=([410_000, *LAST[1:]],)).replace("Estimativa ", "")
    )
    store.refresh()
    page = get("/1400100")
    assert "This site's own figure for 2026 410,000" in words(page)
    assert "Official estimate for 2026" not in words(page)
    assert '<th scope="col">This site&#x27;s own figures' in section(page, "outlook")


def test_the_band_starts_at_the_latest_figure_and_the_census_is_explained(get):
    outlook = section(get(f"/{RORAIMA[1]}"), "outlook")
    ranges = re.findall(r'"row">(\d+)</th>(?:<td>[^<]*</td>)*?<td>[\d,]+ – ', outlook)
    assert ranges[0] == "2024"
    curve = get(f"/api/v1/population/{RORAIMA[1]}", at="2022-08-01").json()["population"]
    assert f"The census of 2022 is {1 - 22_000 / curve:.1%} below the curve" in outlook


def test_figures_from_before_the_clock_are_points_on_the_chart(get):
    load_municipal(roraima(years=(1980,), columns=([67_000, 20_000, *[8_000] * 13],)))
    store.refresh()
    assert "1980</th><td>–</td><td>67,000</td>" in section(get("/1400100"), "outlook")


def test_a_bundled_capital_has_no_official_figure(get):
    assert 'id="official"' not in get("/3550308", revision="").text
    assert get("/api/v1/official/3550308").json() == []


def test_the_route_gives_each_figure_as_published(get):
    assert get("/api/v1/official/1400100").json() == [
        {"date": "2010-08-01", "population": 200_000, "kind": "census", "source": "0.csv"},
        {"date": "2022-08-01", "population": 370_000, "kind": "census", "source": "0.csv"},
        {"date": "2024-07-01", "population": 400_000, "kind": "estimate", "source": "0.csv"},
    ]
    state = [tuple(each.values())[:3] for each in get("/api/v1/official/RR").json()]
    assert state == sorted(state, key=lambda each: each[0])
    assert {("2022-08-01", 593_500, "census"), ("2010-07-01", 448_000, "projection")} <= {*state}
    assert get("/api/v1/official/atlantis").status_code == 404


def test_the_error_grows_from_the_last_census(get):
    # Six years on, half of the 8% of its size.
    fit = get("/api/v1/fit/1400100").json()
    assert (fit["knots"], fit["typical_error"]) == ([2010, 2024], 4.0)
    # The clock gains 200,000 in 14 years, so it stands at 457,143.
    assert "An error of 4% either way, or some 18,000 people, would" in words(get("/1400100"))
    assert "too far to say" in words(get("/1400100", at="2050-01-01"))
    assert get("/api/v1/fit/5300108", revision="").json()["typical_error"] == 0


def test_the_chart_has_the_model_its_band_and_the_points_and_stops_in_2042(get):
    page = get("/1400100")
    outlook = section(page, "outlook")
    header = re.findall(r'<th scope="col">(.*?)</th>', outlook)
    assert header[1:] == ["Popclock&#x27;s model", "Censuses", "Official estimates", "Likely range"]
    years = re.findall(r'<th scope="row">(\d+)</th>', outlook)
    assert (years[0], years[-1]) == ("2010", "2042")
    # Twelve years after the census, 8% either side.
    assert "2034</th><td>542,857</td><td>–</td><td>–</td><td>499,429 – 586,286</td>" in outlook
    assert "from 200,000 in 2010 to 457,000 today, and may be" in words(page)
    assert get("/api/v1/series/1400100", step="year").json()[-1]["date"] == "2070-07-01"


def test_milestones_are_years_within_the_horizon_with_no_countdown(get):
    page = get("/1400100")
    assert "Next round number: 460,000 . The count reaches it around 2028." in words(page)
    assert "data-countdown" not in page.text
    assert 'id="milestones"' not in get(f"/{RORAIMA[1]}", at="2045-01-01").text


def test_a_state_counts_down_only_to_what_is_within_a_year(get):
    assert "data-countdown" in get("/RR").text
    page = get("/RS", revision="")
    assert "The count falls to it in September 2030." in words(page)
    assert "data-countdown" not in page.text
