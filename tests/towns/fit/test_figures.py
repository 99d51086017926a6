"""What kind each loaded figure is, whose it is, and which of them the clocks follow."""

import json
from datetime import date

import pytest

from projections.catalog import load_catalog
from projections.clocks.instants import parse_instant
from projections.clocks.official import latest_official, official_figures, official_on
from projections.clocks.shares import Split
from projections.datasets.activation import activate
from projections.datasets.gate import Stopped
from projections.datasets.loading import load
from projections.messages import Refusal
from projections.municipal_codes import with_check_digit
from projections.readers.source import Source
from projections.towns.fit.reading import read_municipal
from tests.support.municipal import (
    FIRST,
    LAST,
    RORAIMA,
    job_of,
    load_municipal,
    roraima,
    straight_revision,
)

BOA_VISTA = RORAIMA[0]
NEXT = [410_000, 19_000, *[16_300] * 13]  # 640,900


def table(title, year, people, source="IBGE"):
    body = roraima(years=[year], columns=[people], plain=True)
    return f"{title}\n{body}" + (f"Fonte: {source}\n" if source else "")


def go_live(*texts, **options):
    """Load with no override."""
    return load(job=job_of(*texts, **options), activate=True)


def figures(code=BOA_VISTA):
    catalog = load_catalog()
    found = official_figures(catalog, catalog.places[code])
    return [(each.date.year, each.kind, each.publisher, each.population) for each in found]


def clocks(*years):
    catalog = load_catalog()
    return [catalog.read(c, now=0, at=f"{y}-07-01").population for y in years for c in RORAIMA]


@pytest.fixture
def site(db):
    """Roraima has 448,000 in 2010 and 628,000 in 2024, by its revision and by IBGE's tables."""
    revision = straight_revision("one", (2010, 2040), {"RR": (448_000, 180_000 / 14)})
    activate(dataset=revision, actor="test", accept=True)
    load_municipal(table("Censo Demográfico", 2010, FIRST), table("Estimativas", 2024, LAST))


@pytest.mark.parametrize(
    ("title", "source", "year", "options", "expected"),
    [
        ("População", "", 2010, {}, ("other", "")),
        ("População", "", 2024, {}, ("other", "")),
        ("População", "", 2010, {"kind": "census"}, ("census", "")),
        ("População", "", 2010, {"kind": "estimate"}, ("estimate", "")),
        ("População", "IBGE - Censo Demográfico", 2010, {}, ("census", "IBGE")),
        ("Estimativas do IBGE", "", 2010, {}, ("estimate", "IBGE")),
        ("Estimativas", "Fundação Seade. Gerência", 2024, {}, ("estimate", "Fundação Seade")),
        ("Estimativas", "IBGE; Ipardes.", 2024, {}, ("estimate", "IBGE; Ipardes")),
        ("Projeção da população", "", 2030, {"kind": "estimate"}, ("projection", "")),
        ("Prévia da população do Censo Demográfico", "IBGE", 2022, {}, ("other", "IBGE")),
        ("Censo", "", 2015, {}, ("other", "")),
        (
            "População",
            "",
            2022,
            {"stated": {"t.csv": {"kind": "census", "source": "IBGE"}}},
            ("census", "IBGE"),
        ),
    ],
)
def test_a_kind_is_stated_and_never_guessed_from_the_year(title, source, year, options, expected):
    file = Source("t.csv", table(title, year, FIRST, source).encode())
    (edition,) = read_municipal([file], **options).editions
    assert (edition.kind, edition.publisher) == expected


@pytest.mark.parametrize(
    ("variable", "kind"),
    [("População residente", "census"), ("População residente estimada", "estimate")],
)
def test_a_saved_reply_of_ibges_service_is_ibges(variable, kind):
    place = {"id": BOA_VISTA, "nivel": {"id": "N6", "nome": "Município"}, "nome": "Boa Vista (RR)"}
    result = {"classificacoes": [], "series": [{"localidade": place, "serie": {"2022": "413486"}}]}
    reply = [{"id": "93", "variavel": variable, "unidade": "Pessoas", "resultados": [result]}]
    (edition,) = read_municipal([Source("r.json", json.dumps(reply).encode())]).editions
    assert (edition.kind, edition.publisher) == (kind, "IBGE")


def test_a_year_with_no_census_cannot_be_called_one(db):
    with pytest.raises(Refusal, match=r"0\.csv: There was no census in 2024"):
        go_live(roraima(plain=True), kind="census")


def test_another_series_stands_beside_the_census_and_moves_no_clock(site):
    before = clocks(2010, 2027)
    upload = go_live(f"code,2010\n{BOA_VISTA},195000\n")
    assert figures()[:2] == [(2010, "other", "", 195_000), (2010, "census", "IBGE", 200_000)]
    assert clocks(2010, 2027) == before
    assert "the clocks do not follow them" in str(upload.to_findings())


def test_another_publishers_estimate_stands_beside_ibges(site):
    go_live(table("Estimativas", 2024, [399_000, 21_000, *LAST[2:]], "Fundação Seade"))
    assert figures()[1:] == [
        (2024, "estimate", "IBGE", 400_000),
        (2024, "estimate", "Fundação Seade", 399_000),
    ]
    catalog = load_catalog()
    figure = official_on(catalog, catalog.places[BOA_VISTA], date(2024, 7, 1))
    assert figure.population == clocks(2024)[0] == 400_000
    assert figure.credit == "IBGE, Estimativas da População 2024"


def test_a_reissued_estimate_passes_and_any_other_correction_is_stopped(site):
    moved = [399_000, 21_000, *LAST[2:]]
    with pytest.raises(Stopped, match="estimate of 2024 would be lost or replaced"):
        go_live(table("População", 2024, moved, ""), kind="estimate")
    with pytest.raises(Stopped, match="census of 2010 would be lost or replaced"):
        go_live(table("Censo Demográfico", 2010, [199_000, 41_000, *FIRST[2:]]))
    go_live(table("Estimativas", 2024, moved))
    assert figures()[1:] == [(2024, "estimate", "IBGE", 399_000)]


def test_a_plain_table_is_a_knot_and_never_the_latest_official_figure(site):
    go_live(roraima(years=[2025], columns=[NEXT], plain=True))
    assert clocks(2025) == pytest.approx(NEXT, rel=1e-4)
    catalog, today = load_catalog(), date(2027, 1, 1)
    town = catalog.places[BOA_VISTA]
    assert official_on(catalog, town, date(2025, 7, 1)) is None
    assert latest_official(catalog, town, today).population == 400_000
    assert latest_official(catalog, town, date(2024, 6, 30)).kind == "census"
    latest = catalog.municipalities.latest_figures(today)
    people = dict(zip(latest.codes, latest.people.tolist(), strict=True))
    assert [people[code] for code in RORAIMA] == LAST
    assert latest.headings[latest.codes.index("3550308")] is None
    start = catalog.municipalities.band_start(town)
    assert start == parse_instant("2024-07-01", catalog.clock(town).basis)


def test_a_plain_table_loaded_again_with_its_kind_is_there_once(site):
    plain = roraima(years=[2025], columns=[NEXT], plain=True)
    go_live(plain)
    go_live(plain, kind="estimate")
    assert figures()[2:] == [(2025, "estimate", "", 410_000)]


def test_a_state_has_the_figure_that_its_clock_follows(site):
    go_live(table("Estimativas", 2025, NEXT))
    catalog = load_catalog()
    figure = official_on(catalog, catalog.places["RR"], date(2025, 7, 1))
    assert (figure.kind, figure.population) == ("projection", 640_857)
    assert (2025, "estimate", "IBGE", 640_900) in figures("RR")


def test_swapped_codes_are_stopped_in_a_table_of_any_year(site):
    for year in (2015, 2025):
        rows = f"{RORAIMA[2]},Vila C,16100\n{RORAIMA[3]},Vila B,16200\n"
        with pytest.raises(Stopped, match=f"{RORAIMA[2]}, would be renamed Vila C"):
            go_live(f"code,name,{year}\n{rows}")


def test_only_a_table_that_is_not_older_renames_a_town(site):
    go_live(f"code,name,2015\n{RORAIMA[2]},Vila Velha,16000\n")
    assert load_catalog().places[RORAIMA[2]].name == "Vila B"
    go_live(f"code,name,2025\n{RORAIMA[2]},Vila Nova,16000\n")
    assert load_catalog().places[RORAIMA[2]].name == "Vila Nova"


def test_a_partial_table_is_called_one(site):
    upload = go_live(roraima(years=[2025], columns=[NEXT[:8]]))
    assert upload.report["partial"] == [{"uf": "RR", "year": 2025, "listed": 8, "existing": 15}]
    assert (upload.report["listed"], upload.report["municipalities"]) == (8, 15)
    assert "RR 8/15 (2025)" in str(upload.to_findings())
    assert go_live(roraima(years=[2025], columns=[NEXT])).report["partial"] == []


def test_a_courts_figure_that_the_states_row_leaves_out_loads_with_a_warning(site):
    text = table("Estimativas", 2025, [410_000, "23000(*)", *NEXT[2:]], "") + "RR,Roraima,640900\n"
    (finding,) = go_live(text).to_findings()
    assert (finding.cell, finding.severity) == ("C4", "warning")
    assert "4000 more than its own row. Vila A" in finding.render()
    assert figures(RORAIMA[1])[-1] == (2025, "estimate", "", 23_000)
    assert (2025, "estimate", "", 640_900) in figures("RR")


def test_old_censuses_become_figures_and_move_no_clock(site):
    before = clocks(2010, 2015, 2027)
    rows = (
        f"{BOA_VISTA},Boa Vista,-,9000,67000\n1499004,Extinta,800,900,-\n{RORAIMA[1]},Vila A,-,-,-"
    )
    go_live(f"População nos Censos Demográficos\ncode,name,1872,1920,1980\n{rows}\n")
    go_live(table("Estimativas", 2024, LAST))
    catalog = load_catalog()
    old = official_figures(catalog, catalog.places[BOA_VISTA])[:2]
    assert [(str(each.date), each.population, each.kind) for each in old] == [
        ("1920-09-01", 9_000, "census"),
        ("1980-09-01", 67_000, "census"),
    ]
    assert clocks(2010, 2015, 2027) == before
    assert "1499004" not in catalog.places
    assert figures("RR")[0][0] == 2010


def test_series_of_censuses_give_way_to_the_figures_that_are_loaded(site):
    def series(title, rows):
        return go_live(f"{title}\ncode,1980,1991,2010\n{rows}Fonte: IBGE\n")

    upload = series("Censos das capitais", f"{BOA_VISTA},67000,140000,199000\n")
    assert f"were kept: Boa Vista ({BOA_VISTA})" in str(upload.to_findings())
    rows = zip(RORAIMA, FIRST, strict=True)
    series("Censos", "".join(f"{code},{n // 3},{n // 2},{n}\n" for code, n in rows))
    assert [each[-1] for each in figures()] == [67_000, 140_000, 200_000, 400_000]
    assert [each[-1] for each in figures(RORAIMA[1])] == [13_333, 20_000, 40_000, 20_000]


@pytest.mark.parametrize("order", [1, -1])
def test_a_census_comes_before_a_file_that_restates_it_in_either_order(db, order):
    quoted = [199_000, 41_000, *FIRST[2:]]
    years = ["2010", "2010 (limites de 2022)"]
    restating = f"Censo 2010 revisto\n{roraima(years=years, columns=[quoted, quoted])}Fonte: IBGE\n"
    first, second = [table("Censo Demográfico", 2010, FIRST), restating][::order]
    load_municipal(first, table("Estimativas", 2024, LAST))
    go_live(second)
    assert figures()[0] == (2010, "census", "IBGE", 200_000)
    assert load_catalog().municipalities.ufs["RR"].shares[0, 0] == pytest.approx(199 / 448)


def test_a_town_that_is_gone_gets_no_clock_back_from_a_later_partial_table(site):
    go_live("code,name,2001\n1499004,Extinta,2500\n")
    go_live(f"code,2025\n{RORAIMA[2]},16200\n")
    assert "1499004" not in load_catalog().places


def test_an_old_table_on_a_first_start_keeps_the_capitals_recent_share(db):
    def boa_vista():
        return load_catalog().read(BOA_VISTA, now=0, at="2024-07-01").population

    before = boa_vista()
    go_live(
        roraima(years=[2000, 2010], columns=[[200_000, *[8_900] * 14], [284_000, *[11_900] * 14]])
    )
    assert boa_vista() == pytest.approx(before, rel=0.01)


def test_a_town_knows_that_it_gave_land_and_a_new_one_since_when_it_is_counted(site):
    newer = table("Estimativas", 2025, [390_000, *NEXT[1:]], "") + "1499004,Nova,20000\n"
    go_live(newer, f"child,parent\n1499004,{BOA_VISTA}\n")
    catalog = load_catalog()
    towns, places = catalog.municipalities, catalog.places
    split = Split("1499004", (BOA_VISTA,), year=2025, after=2024)
    assert towns.split_from(places["1499004"]) == split
    assert towns.gave_land(places[BOA_VISTA]) == [split]
    assert towns.first_year(places["1499004"]) == 2025
    assert (towns.split_from(places[BOA_VISTA]), towns.gave_land(places["RR"])) == (None, [])


@pytest.mark.django_db
def test_a_table_in_older_borders_leaves_the_publishers_newer_one():
    title = "Estimativas da população residente"
    split = table(title, 2024, [399_000, *LAST[1:]])
    load_municipal(split.replace("Fonte", f"{with_check_digit('149020')},Nova,1000\nFonte"))
    before = figures()
    upload = go_live(table(title, 2024, LAST))
    assert figures() == before
    assert (2024, "estimate", "IBGE", 399_000) in before
    assert any("RR (2024): they have the same people" in f.render() for f in upload.to_findings())


@pytest.mark.django_db
def test_a_trend_that_ends_on_a_superseded_estimate_takes_at_most_a_third_of_a_share():
    straight_revision("flat", (2005, 2035), {"RR": (448_000, 0)})
    fallen = [230_000, 10_000, *FIRST[2:]]
    load_municipal(roraima(years=(2010, 2021), columns=(FIRST, fallen)), revision="flat")
    catalog = load_catalog()
    counts = [catalog.read(c, now=0, at="2032-07-01", revision="flat").population for c in RORAIMA]
    assert counts[:3] == [235_000, 5_000, 16_000]  # as if the second had had 15,000 in 2010


@pytest.mark.django_db
def test_a_census_as_counted_leaves_the_bundled_trend_of_a_capital():
    def boa_vista():
        return load_catalog().read(BOA_VISTA, now=0, at="2030-07-01").population

    before = boa_vista()
    go_live(roraima(years=[2010], columns=[[270_000, 20_000, *[12_000] * 13]]))
    assert (boa_vista(), figures()) == (before, [(2010, "census", "", 270_000)])


@pytest.mark.django_db
def test_an_estimate_that_no_clock_follows_is_still_held_against_its_state():
    load_municipal(roraima())
    with pytest.raises(Refusal, match="In 2015 the municipalities of RR add up to 313600"):
        go_live(roraima(years=[2015], columns=[[round(0.7 * each) for each in FIRST]]))


@pytest.mark.django_db
def test_a_renaming_is_reported():
    load_municipal(roraima())
    upload = go_live(roraima().replace("Vila A", "Outra Vila"))
    assert any("Vila A → Outra Vila" in each.render() for each in upload.to_findings())
