"""Every place's page is drawn, and each lead sentence is held against the figures beside it."""

import html
import io
import random
import re
from collections import Counter
from datetime import datetime
from typing import NamedTuple

import pytest
from django.core.management import call_command

from popclock.live import store
from projections.geography import Kind
from tests.support.pages import count_on
from tests.support.shared import real_file

SAMPLE = 150  # towns, beside those that are known to be awkward
AWKWARD = {"3166600", "5101837", "5108501", "5106240", "5300108", "2605459", "3550308", "4304630"}
NUMBER = r"[\d,.]*\d(?: [mb]illion)?"
LOADS = [
    ("load", "ibge-2024/projecoes_2024_tab4_indicadores.xlsx", "--name", "ibge-2024"),
    ("load", "ibge-2024/projecoes_populacao_idade_2000_2070.csv", "--name", "ibge-2024"),
    ("load", "un/WPP2024_Demographic_Indicators_Medium.csv.gz", "--name", "un-2024"),
    ("load", "un/WPP2024_PopulationByAge5GroupSex_Medium.csv.gz", "--name", "un-2024"),
    (
        "municipalities",
        "municipal/tabela202.xlsx",
        "municipal/CD2022_Populacao_2010_Compatibilizada_20231222.xlsx",
        "municipal/POP2024_20241230.xls",
        "municipal/POP2025_20260113.xls",
    ),
    ("municipalities", "datasus/POPSBR24.zip"),
    ("municipalities", "api/malha_municipios_minima.geojson"),
    ("municipalities", "api/localidades_regioes_metropolitanas_2022.json"),
]


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def value(text):
    digits = re.search(r"[\d,.]*\d", text)[0].replace(",", "")
    scale = 1e9 if "billion" in text else 1e6 if "million" in text else 1
    return float(digits) * scale * (-1 if "−" in text else 1)


def is_rounded(text, exact):
    """Whether a sentence's number is the exact one to three digits, or to ten people."""
    return abs(value(text) - exact) <= max(5, 0.005 * abs(exact))


class Part(NamedTuple):
    lede: str
    markup: str

    def said(self, pattern):
        return re.search(pattern.replace("#", f"({NUMBER})"), self.lede)

    def tables(self):
        return [
            [
                [plain(cell) for cell in re.findall(r"(?s)<t[hd][ >].*?</t[hd]>", row)]
                for row in body.split("</tr>")[:-1]
            ]
            for body in re.findall(r"(?s)<tbody>(.*?)</tbody>", self.markup)
        ]

    def stats(self):
        pairs = re.findall(r"<dt>(.*?)</dt><dd[^>]*>([^<]+)", self.markup)
        return {plain(name): value(figure) for name, figure in pairs if "–" not in figure}

    def own_row(self):
        row = re.search(r'(?s)<tr class="current".*?</tr>', self.markup)[0]
        return Part("", f"<tbody>{row}</tbody>").tables()[0][0]


class Page:
    def __init__(self, client, place):
        self.client, self.place = client, place
        response = client.get(f"/{place.code}", {"lang": "en"})
        assert response.status_code == 200
        self.text, self.count = response.text, value(count_on(response))
        self.pace = plain(re.search(r'id="pace">(.*?)<', self.text)[1])
        self.direction = ("more" in self.pace) - ("fewer" in self.pace)
        self.top = self.text.partition('id="clock"')[2].partition('class="contents"')[0]
        found = re.findall(r'(?s)<section class="section" id="([^"]+)">(.*?)</section>', self.text)
        self.parts = {
            slug: Part(plain(re.search(r'(?s)<p class="lede">(.*?)</p>', body)[1]), body)
            for slug, body in found
        }

    def api(self, route):
        return self.client.get(f"/api/v1/{route}/{self.place.code}").json()


def check_top(page):
    assert page.count == page.api("population")["population"]
    published = {(each["date"], each["population"]) for each in page.api("official")}
    shown = re.findall(r'<b>([\d,]+)</b> <time datetime="([^"]+)"', page.top)
    assert bool(shown) == bool(published)
    assert {(day, value(people)) for people, day in shown} <= published
    if net := re.search(r"Net change ([+−])", plain(page.top)):
        assert (net[1] == "+") == (page.direction > 0)
    # What is folded away may explain the model. What shows says it once.
    visible = plain(re.sub(r"(?s)<(head|script|details)\b.*?</\1>", "", page.text))
    assert not re.search(r"\bNone\b(?! of)|\bnan\b|\{\}|%\(|every 0 ", visible)
    assert len(re.findall(r"(?i)\bmodelled\b|not official", visible)) <= 1


def check_outlook(page, part):
    curve = {int(row[0]): value(row[1]) for row in part.tables()[0] if row[1] != "–"}
    peak = part.said(r"(?:peak(?:ed)?|highest) in (\d{4}), at #")
    for people, year in re.findall(rf"({NUMBER}) (?:both )?in (\d{{4}})", part.lede):
        assert is_rounded(people, curve[int(year)])
    if peak:
        year, people = int(peak[1]), peak[2]
        top = max(curve, key=curve.get)
        assert abs(top - year) <= 1
        assert value(people) >= 0.995 * curve[top]
        assert not ("peaked" in part.lede and year > 2026)
        assert not ("should peak" in part.lede and year < 2026)
    if today := part.said("# today"):
        assert is_rounded(today[1], page.count)
    if steady := part.said("stays at #"):
        assert all(abs(value(steady[1]) / each - 1) < 0.02 for each in curve.values())
    assert not part.said(r"from # in \d{4} to \1 ")


def check_ages(page, part):
    stats = part.stats()
    if half := part.said("are under #"):
        assert abs(value(half[1]) - stats["Median age"]) <= 0.55
        assert f"Median age {stats['Median age']} years" in plain(page.top)
    else:
        rows = part.tables()[0]
        people = [(value(row[0]), value(row[1]) + value(row[2])) for row in rows]
        old = 100 * sum(count for age, count in people if age >= 60) / sum(n for _, n in people)
        assert abs(value(part.said("#% of the people")[1]) - old) <= 0.55
        assert abs(stats["60 or older"] - old) <= 0.1


def check_indicators(page, part):
    stats = part.stats()
    index = stats.get("Ageing index")
    if "have outnumbered" in part.lede:
        assert int(part.said(r"since (?:at least )?(\d{4})")[1]) <= 2026
        assert index is None or index >= 100
    elif coming := part.said(r"should outnumber .* from (\d{4})"):
        assert int(coming[1]) > 2026
        assert index is None or index <= 100
    elif old := part.said("number #"):
        assert value(old[1]) == index
    else:
        assert value(part.said("live # years")[1]) == stats["Life expectancy"]


def check_milestones(page, part):
    answer = page.api("milestone")
    if coming := part.said("Next round number: #"):
        assert value(coming[1]) == answer["population"]
        assert ("falls to it" in part.lede) == (answer["population"] < page.count)
        year = part.said(r"(?:it|\d|[a-z]) (?:around )?(2\d{3})\b")[1]
        moments = (datetime.fromisoformat(each["at"]) for each in answer["crossings"])
        assert int(year) in {each.astimezone(page.place.zone).year for each in moments}
    elif peak := part.said(r"(?:, at|\d{4}:) #"):
        assert value(peak[1]) >= 0.995 * page.count


def check_states(page, part):
    rows = part.tables()[0]
    if own := part.said("has #% .* number # of #"):
        row = part.own_row()
        assert (value(row[0]), value(row[1])) == (value(own[2]), page.count)
        assert (value(row[2]), len(rows)) == (value(own[1]), value(own[3]))
        return
    fastest = max(rows, key=lambda row: value(row[3]))
    assert fastest[0].partition(" ")[2] in part.lede.partition("fastest")[0]
    assert abs(value(part.said("at #% a year")[1]) - value(fastest[3])) <= 0.055
    falling = [row[0].partition(" ")[2] for row in rows if "−" in row[3]]
    if "In " not in part.lede:
        assert falling == [each for each in falling if each in part.lede.partition("a year.")[2]]
        assert ("losing people" in part.lede) == bool(falling)
    else:
        assert value(part.said("In # states")[1]) == len(falling)


def check_largest(page, part):
    """A state's towns, an area's members, or a region's countries."""
    if "is not divided" in part.lede:
        return
    name, people, *_ = part.tables()[0][0]
    assert re.sub(r"^\d+ | \(..\)$", "", name) in part.lede
    assert abs(value(part.said("has #%")[1]) - 100 * value(people) / page.count) <= 0.51
    for label, sign in (("Fastest-growing", "+"), ("Fastest-shrinking", "−")):
        for table in Part("", part.markup.partition(label)[2]).tables()[:1]:
            assert {row[2][0] for row in table} <= {sign, "0"}


def check_in_state(page, part):
    if "is not divided" in part.lede:
        return
    state = page.client.get(f"/api/v1/population/{page.place.parent}").json()["population"]
    assert value(part.said("has #%")[1]) == pytest.approx(100 * page.count / state, rel=0.13)
    if rank := part.said("number # of #"):
        assert f"No. {rank[1]} of {rank[2]} municipalities" in plain(page.top)
        assert value(part.own_row()[1]) == page.count


def check_neighbours(page, part):
    if not (moving := part.said("is (growing|shrinking) by #% a year")):
        return
    assert (moving[1] == "growing") == (page.direction > 0)
    rates = [value(row[-1]) for row in part.tables()[0]]
    own = value(part.own_row()[-1])
    assert abs(own) == value(moving[2])
    if some := part.said("(faster|slowly) than # of its #"):
        sign = page.direction * (1 if some[1] == "faster" else -1)
        beaten = [(own - rate) * sign for rate in rates]
        assert sum(gap > 0 for gap in beaten) <= value(some[2]) < sum(gap >= 0 for gap in beaten)
        assert value(some[3]) == len(rates) - 1


def check_map(page, part):
    growing = part.said("Of the # municipalities, # are growing")
    towns = page.parts.get("municipalities")
    shrinking = towns and towns.said("Of the # municipalities, # are shrinking")
    if growing and shrinking:
        assert value(growing[2]) + value(shrinking[2]) == value(growing[1]) == value(shrinking[1])
    if falling := part.said("falling in # of the #"):
        ranking = page.client.get("/api/v1/ranking", {"within": page.place.code, "limit": 300})
        rates = [each["growth"] for each in ranking.json()]
        assert sum(rate < 0 for rate in filter(None, rates)) == value(falling[1])


def check_in_the_world(page, part):
    row = part.own_row()
    assert value(part.said("number # of")[1]) == value(row[0])
    if share := part.said("has #%"):
        assert value(share[1]) == value(row[2])
    if page.place.code != "BR":  # whose own page follows IBGE
        assert is_rounded(row[1], page.count)


def check_fpm(page, part):
    own = re.search(r'class="own"><rect[^>]*/><text[^>]*>([^<]+)', part.markup)[1]
    assert part.said("band of coefficient #")[1] == own
    figure = re.search(r'class="figure"[^>]*>([^<]+)', part.markup)[1]
    assert f"<b>{figure}</b>" in page.top


def check_drivers(page, part):
    change = part.said("(grows|falls) by #")
    effects = re.findall(rf"(adds?|takes? away) ({NUMBER})", part.lede)
    total = sum(value(people) * (1 if "add" in verb else -1) for verb, people in effects)
    stated = value(change[2]) * (1 if change[1] == "grows" else -1)
    assert abs(total - stated) <= 0.05 * sum(value(people) for _, people in effects)


def check_school_age(page, part):
    if projected := part.said(r"# children aged 0 to 17 .*? in (\d{4})"):
        rows = [row for table in part.tables() for row in table if row[0] == projected[2]]
        # A town has one table with a column for each stage, and a state a chart for each.
        stages = next((row[1:] for row in rows if len(row) == 6), [row[-1] for row in rows])
        assert is_rounded(projected[1], sum(map(value, stages)))
    else:
        people, year = part.said(r"# children aged .*? in (\d{4})\.").groups()
        assert any(row[0] == year and is_rounded(people, value(row[1])) for row in part.tables()[0])


def check_ahead(page, part):
    listed = plain(part.markup.partition("</p>")[2])
    assert part.said(r"in (?:[A-Z][a-z]+ )?(\d{4})")[1] in listed
    if billion := part.said("(should reach|reached) #"):
        assert (value(billion[2]) > page.count) == (billion[1] == "should reach")


def check_scenarios(page, part):
    totals = [value(row[1]) for row in part.tables()[-1]]
    fewest, most = part.said("between # and #").groups()
    assert is_rounded(fewest, min(totals))
    assert is_rounded(most, max(totals))


def check_date(page, part):
    first, last = re.search(r'min="(\d{4}).*? max="(\d{4})', part.markup).groups()
    assert re.findall(r"\d{4}", part.lede) == [first, last]


def check_no_figure(page, part):
    assert not re.search(r"\d", part.lede)


CHECKS = {
    "outlook": check_outlook,
    "ages": check_ages,
    "indicators": check_indicators,
    "milestones": check_milestones,
    "states": check_states,
    "municipalities": check_largest,
    "members": check_largest,
    "countries": check_largest,
    "in-uf": check_in_state,
    "neighbours": check_neighbours,
    "map": check_map,
    "in-the-world": check_in_the_world,
    "fpm": check_fpm,
    "drivers": check_drivers,
    "school-age": check_school_age,
    "ahead": check_ahead,
    "scenarios": check_scenarios,
    "date": check_date,
    "you": check_no_figure,
    "origin": check_no_figure,
}


def check_every_page(client):
    """Return how often each section was checked. Fail with every sentence that does not hold."""
    catalog = store.refresh()
    towns = [place for place in catalog.places if place.kind is Kind.MUNICIPALITY]
    sample = {*random.Random(30).sample(towns, min(SAMPLE, len(towns)))}
    checked, faults = Counter(), []
    for place in catalog.places:
        if place.kind is Kind.MUNICIPALITY and place not in sample and place.code not in AWKWARD:
            continue
        page = Page(client, place)
        for slug, part in {"clock": None, **page.parts}.items():
            checked[slug] += 1
            try:
                CHECKS[slug](page, part) if part else check_top(page)
            except (AssertionError, TypeError, KeyError) as error:
                lede = part.lede if part else page.pace
                faults.append(f"/{place.code}#{slug}: {lede} ({error!r:.200})")
    assert not faults, f"{len(faults)} faults:\n" + "\n".join(faults[:60])
    return checked


@pytest.fixture(autouse=True)
def _noon(db, time_machine):
    time_machine.move_to("2026-12-21T12:00-03:00", tick=False)


def test_on_a_first_start(client):
    checked = check_every_page(client)
    assert checked["in-the-world"] == 237
    assert checked["states"] == 33


def test_with_the_publishers_files(client):
    for command, *arguments in LOADS:
        given = [str(real_file(each)) if "/" in each else each for each in arguments]
        call_command(command, *given, stdout=io.StringIO(), stderr=io.StringIO())
    checked = check_every_page(client)
    assert checked.keys() == {"clock", *CHECKS}
    assert checked["in-uf"] >= SAMPLE
    assert checked["members"] == 85
