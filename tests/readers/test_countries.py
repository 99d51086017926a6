"""Tables of countries, read as a revision of the world or of one of them."""

import csv

import pytest

from projections.geography import PLACES, Kind
from projections.messages import Rejected
from projections.readers.source import Source
from projections.revisions.reading.files import read_revision
from projections.tables import Measure
from tests.support.shared import real_file
from tests.support.table_files import as_csv, as_xlsx, warnings

YEARS = list(range(2020, 2025))
PEOPLE = {"IND": 1_400_000_000, "NAM": 3_000_000, "BR": 210_000_000, "PT": 10_400_000}


def read(content, scope="world"):
    content = as_csv(content) if isinstance(content, list) else content
    return read_revision([Source("a", content)], scope=scope)


def latest(tables):
    return {code: years[2024] for code, years in tables.populations().items()}


@pytest.mark.parametrize(
    "labels",
    [
        ["country", "India", "Namibia", "Brazil", "Portugal"],
        ["País", "Índia", "Namíbia", "Brasil", "Portugal"],
        ["iso3c", "IND", "NAM", "BRA", "PRT"],
        ["iso2", "IN", "NA", "BR", "PT"],
        ["Location code", 356, 516, 76, 620],
        ["", "India", "Namibia", "Brazil", "Portugal"],
    ],
    ids=lambda labels: labels[0],
)
@pytest.mark.parametrize("across", [False, True])
def test_countries_by_name_or_by_code(labels, across):
    rows = [[labels[0], *YEARS], *([c, *[n] * 5] for c, n in zip(labels[1:], PEOPLE.values()))]  # noqa: B905
    if across and labels[0] in ("country", "País", "iso3c", ""):
        rows = [list(row) for row in zip(["year", *rows[0][1:]], *rows[1:], strict=True)]
    tables = read(rows)
    assert (tables.scope, latest(tables)) == ("world", PEOPLE)


def world_bank(*places):
    head = ["Country Name", "Country Code", "Indicator Name", "Indicator Code", *YEARS, ""]
    rows = [[*place, "Population, total", "SP.POP.TOTL", *[10**7] * 5, ""] for place in places]
    return [["Data Source", "World Development Indicators", ""], [], head, *rows]


def test_aggregates_that_are_not_the_uns_are_left_out():
    known = [("Korea, Rep.", "KOR"), ("Kosovo", "XKX"), ("World", "WLD"), ("Spain", "ESP")]
    others = [("South Asia", "SAS"), ("North America", "NAC"), ("Channel Islands", "CHI")]
    tables = read(world_bank(*known, *others))
    assert latest(tables).keys() == {"KOR", "XKX", "world", "ESP"}
    assert "left out: South Asia, North America, Channel Islands" in warnings(tables)[0]


def test_an_unknown_country_is_not_taken_for_its_region():
    rows = [["Europe", "Spain", *[48_000_000] * 5], ["Europe", "Channel Islands", *[160_000] * 5]]
    assert latest(read([["region", "country", *YEARS], *rows])) == {"ESP": 48_000_000}


def test_a_name_and_a_code_of_two_countries_are_refused():
    with pytest.raises(Rejected, match="A4: The row names two places, India and China"):
        read(world_bank(("India", "CHN"), ("Spain", "ESP")))


def test_one_country_is_taken_from_among_others():
    table = world_bank(("Japan", "JPN"), ("Brazil", "BRA"))
    tables = read(table, "JPN")
    assert (tables.scope, latest(tables), tables.findings) == ("JPN", {"JPN": 10**7}, [])
    with pytest.raises(Rejected, match="is a country that was asked for"):
        read(table, "IND")
    with pytest.raises(Rejected, match="--country world"):
        read(world_bank(("Japan", "JPN"), ("Spain", "ESP"), ("Norway", "NOR")), "BR")


def test_a_region_is_added_up_where_all_its_countries_are_there():
    rows = [[place.english_name, *[1000] * 5] for place in PLACES["southern-africa"].children()]
    found = latest(read([["country", *YEARS], *rows]))
    assert (found["southern-africa"], "africa" in found) == (1000 * len(rows), False)


def test_our_world_in_datas_file():
    path = real_file("un/owid-population-with-un-projections.csv")
    tables = read(path.read_bytes())
    found = tables.populations()
    countries = {place.iso3: code for code, place in PLACES.items() if place.kind is Kind.COUNTRY}
    countries |= {"OWID_KOS": "XKX", "OWID_WRL": "world"}
    expected = {}
    for _, code, year, estimate, medium in [*csv.reader(path.read_text().splitlines())][1:]:
        if code:
            expected.setdefault(countries[code], {})[int(year)] = int(estimate or medium)
    assert {code: found[code] for code in expected} == expected
    assert (len(expected), tables.scope) == (238, "world")
    assert "left out: Americas (UN), High-income countries" in "".join(warnings(tables))


def test_the_uns_workbook_with_a_sheet_for_each_variant():
    """The indicators are the UN's own, in its order. The figures are invented."""
    with real_file("un/WPP2024_Demographic_Indicators_notes.csv").open(
        encoding="utf-8-sig"
    ) as file:
        indicators = list(csv.DictReader(file))
    head = ["Index", "Variant", "Region, subregion, country or area *", "Notes", "Location code"]
    head += ["ISO3 Alpha-code", "ISO2 Alpha-code", "SDMX code**", "Type", "Parent code", "Year"]
    places = [
        ["World", "", 900, "", "", 1, "World", 0],
        ["Latin America and the Caribbean", "", 1830, "", "", 419, "SDG region", 1828],
        ["Sub-Saharan Africa", "", 1834, "", "", 202, "SDG region", 1828],
        ["Latin America and the Caribbean", "", 904, "", "", 419, "Region", 1840],
        ["Namibia", "", 516, "NAM", "NA", 516, "Country/Area", 913],
        ["Portugal", "", 620, "PRT", "PT", 620, "Country/Area", 925],
    ]
    own = {"TPopulationMale1July": 1400, "TPopulationFemale1July": 1600, "Births": 90, "TFR": 3.2}
    own |= {"BirthsMale": 46, "BirthsFemale": 44, "Deaths": 18, "DeathsMale": 10, "DeathsFemale": 8}
    own |= {"LEx": 67.5, "LExMale": 63, "LExFemale": 71, "IMR": 38, "MedianAgePop": 21.3}

    def sheet(variant, years, total):
        values = own | {"TPopulation1July": total, "TPopulation1Jan": total - 9, "NetMigrations": 2}
        figures = [values.get(each["Indicator"], 11.5) for each in indicators]
        label = ["Sustainable Development Goal (SDG) regions", "b", 1828, "", "", "", "Label", 900]
        rows = [[7, variant, *place, year, *figures] for place in places for year in years]
        rows.insert(len(years), [8, variant, *label, "", *["..."] * len(figures)])
        topics = [each["Topic"] for each in indicators]
        firsts = [topic * (topics.index(topic) == n) for n, topic in enumerate(topics)]
        return [
            ["", "", "", "", "World Population Prospects 2024"],
            [
                "",
                "",
                "",
                "",
                "File GEN/01/REV1: Demographic indicators by region, annually for 1950-2100",
            ],
            ["", "", "", "", f"{variant}, {years[0]} - {years[-1]}"],
            [*[""] * len(head), *firsts],
            [*head, *(f"{each['IndicatorName']} ({each['Unit']})" for each in indicators)],
            *rows,
        ]

    sheets = {"Estimates": sheet("Estimates", range(2019, 2024), 3000)}
    sheets["High variant"] = sheet("High", range(2024, 2029), 3300)
    sheets["Medium variant"] = sheet("Medium", range(2024, 2029), 3000)
    tables = read(as_xlsx(sheets | {"NOTES": [["Notes"], ["b", "Countries are grouped."]]}))
    every_year = dict.fromkeys(range(2019, 2029), 3_000_000)
    assert tables.populations() == dict.fromkeys(
        ("world", "latin-america", "NAM", "PT"), every_year
    )
    measures = ("males", "births", "deaths", "net_migration", "total_fertility", "life_expectancy")
    measures += ("infant_mortality", "median_age")
    figures = [tables.figures["NAM"][Measure(each)].in_year(2025) for each in measures]
    assert figures == [1_400_000, 90_000, 18_000, 2000, 3.2, 67.5, 0.038, 21.3]
    assert len(tables.findings) <= 3, warnings(tables)
