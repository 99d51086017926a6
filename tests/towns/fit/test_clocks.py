import numpy as np
import pytest

from projections.catalog import load_catalog
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.clocks.shares import Area, Parent
from projections.datasets.activation import activate, roll_back
from projections.datasets.gate import Stopped
from projections.datasets.loading import load
from projections.messages import Refusal, Uncovered
from projections.methods.clocks import Method
from projections.models import Dataset, MunicipalFit, Parentage
from projections.municipal_codes import CAPITALS
from projections.readers.labels.ages import AgeGroup
from projections.tables import Measure, Table
from projections.towns.areas.custom import delete_area, save_area
from projections.towns.fit.loader import project_ages
from projections.towns.fit.selectors import stored_parents
from tests.support.municipal import (
    FIRST,
    LAST,
    RORAIMA,
    job_of,
    load_municipal,
    roraima,
    straight_revision,
)

pytestmark = pytest.mark.django_db


def count(place, year, **options):
    return load_catalog().read(place, now=0, at=f"{year}-07-01", **options).population


def activate_straight(slug, years, start, gain):
    activate(
        dataset=straight_revision(slug, years, {"RR": (start, gain)}), actor="test", accept=True
    )


def test_a_first_start_has_the_capitals_and_pmb_under_both_revisions(catalog):
    for revision in ("ibge-2018", "ibge-2024"):

        def value(place, revision=revision):
            reading = catalog.read(place, now=0, at="2026-12-21", revision=revision)
            return reading.segment.value(reading.at)

        assert all(200_000 < value(code) < 13_000_000 for code in CAPITALS)
        assert value("Brasília") == pytest.approx(value("DF"))
        members = catalog.municipalities.areas["pmb"].members
        assert (len(members), value("pmb")) == (12, pytest.approx(sum(map(value, members))))


def test_clocks_follow_each_revision_that_is_activated():
    load_municipal(roraima())
    # Scaled to 560,000 and 700,000, Boa Vista has 250,000 and 445,859.9.
    activate_straight("one", (2010, 2040), 560_000, 10_000)
    assert [count("1400100", year) for year in (2010, 2024, 2031)] == [250_000, 445_860, 543_790]
    activate_straight("two", (2010, 2040), 448_000, 180_000 / 14)
    assert [count("1400100", 2024, method=method) for method in ("monthly", "anchored")] == [
        400_000
    ] * 2
    assert count("1400100", 2024, method="continuous") == pytest.approx(400_000, abs=60)
    assert count("1400100", 2024, revision="one") == 445_860


def test_raw_counts_are_not_scaled():
    load_municipal(roraima(), raw=True)
    activate_straight("one", (2010, 2040), 560_000, 10_000)
    assert count("1400100", 2024) == 400_000 + 72_000 * 200 // 180


def test_a_revision_that_covers_neither_year_is_divided_too():
    load_municipal(roraima())
    bundled = count("1400100", 2030) / count("RR", 2030)
    activate_straight("later", (2030, 2050), 900_000, 5_000)
    assert count("1400100", 2030) / 900_000 == pytest.approx(bundled, abs=1e-5)
    assert sum(count(code, 2045) for code in RORAIMA) == pytest.approx(975_000, abs=8)
    with pytest.raises(Uncovered, match="later has no figures for São Paulo"):
        count("3550308", 2030)


def test_a_flat_uf_is_reported_under_plain_aibi():
    straight_revision("flat", (2010, 2040), {"RR": (550_000, 1)})
    upload = load_municipal(roraima(), revision="flat", plain=True)
    assert upload.report["flat_ufs"] == ["RR"]
    assert "RR hardly changed" in upload.to_findings()[0].render()
    assert count("1400100", 2040, revision="flat") == round(550_030 * 400 / 628)


def test_a_draft_is_hidden_other_ufs_are_kept_and_a_rollback_restores():
    before = count("1400100", 2026), count("3550308", 2026)
    draft = load(job=job_of(roraima(), draft=True)).dataset
    with pytest.raises(UnknownPlace):
        count("Vila A", 2026)
    activate(dataset=draft, actor="test", accept=True)
    assert count("Vila A", 2026) > 0
    assert count("1400100", 2026) != before[0]
    assert count("3550308", 2026) == before[1]
    roll_back(dataset=draft, actor="test")
    assert count("1400100", 2026) == before[0]
    assert RORAIMA[1] not in load_catalog().places


def test_a_newer_estimate_alone_borrows_the_first_year_and_may_add_a_municipality():
    load_municipal(roraima())
    newer = roraima(years=[2025], columns=[[300_000, 20_000, *[16_000] * 13]])
    upload = load_municipal(newer + "1499004,Nova,100000\n", "child,parent\n1499004,1400100\n")
    assert upload.report["years"] == [2010, 2025]
    assert [(row["name"], row["population"]) for row in upload.report["imputed"]] == [
        ("Nova", 50_000)
    ]
    assert upload.report["largest_changes"][0]["place"] == "1400100"
    assert Parent("1499004", "1400100") in stored_parents()
    load_municipal(newer.replace("2025", "2026") + "1499004,Nova,100000\n")
    catalog = load_catalog()
    basis = catalog.municipalities.basis("1499004", catalog.active["BR"])
    assert (basis.years, basis.origin) == ((2010, 2026), "parents")


def test_the_two_years_may_come_in_two_loads_in_either_order():
    load_municipal(roraima())
    together = count("1400100", 2030)
    load_municipal(roraima(years=[2024], columns=[LAST]))
    assert count("1400100", 2030) == together
    load_municipal(roraima(years=[2010], columns=[[100_000, 140_000, *FIRST[2:]]]))
    assert count("1400100", 2030) > together
    upload = load_municipal(roraima(years=[2022, 2025], columns=[LAST, LAST]), years=[2010, 2025])
    assert upload.report["years"] == [2010, 2025]


def test_a_fit_on_old_censuses_is_called_stale_and_lends_the_later_one():
    old = roraima(years=[2000, 2010], columns=[[250_000, *[7_500] * 14], FIRST])
    upload = load_municipal(old, years=[2000, 2010])
    assert "ends in 2010, and the active one in 2024" in upload.to_findings()[0].render()
    assert load_municipal(roraima(years=[2025], columns=[LAST])).report["years"] == [2010, 2025]


def test_a_bad_file_changes_nothing():
    before = load_catalog().generation, Dataset.objects.count(), Parentage.objects.count()
    with pytest.raises(Refusal, match="is not a number"):
        load_municipal(roraima().replace("400000", "4oo"), "child,parent\n1499004,1400100\n")
    assert (load_catalog().generation, Dataset.objects.count(), Parentage.objects.count()) == before


def test_ages_14_and_over_follow_the_same_ages_of_the_uf():
    years = np.arange(2010, 2041)
    by_age = np.column_stack([np.full(31, 100_000.0), 448_000 + 180_000 / 14 * (years - 2010)])
    tables = {Measure.POPULATION_BY_AGE: Table(years, by_age, np.array([0, 14]))}
    straight_revision("ages", (2010, 2040), {"RR": (548_000, 180_000 / 14)}, tables)
    _, rows = project_ages(job_of(roraima(), revision="ages"), AgeGroup(14, None))
    assert [rows[0].populations[year] for year in (2010, 2024, 2031)] == [200_000, 400_000, 500_000]
    assert MunicipalFit.objects.count() == 1
    with pytest.raises(Uncovered, match="no table with these ages for RR"):
        project_ages(job_of(roraima(), revision="ages"), AgeGroup(15, None))


def test_equally_good_matches_come_largest_first():
    load_municipal(roraima(["Recife", "Boa Esperança do Extremo Norte"]))
    places = load_catalog().places
    with pytest.raises(AmbiguousPlace) as caught:
        places.find("recife")
    assert [place.parent for place in caught.value.candidates] == ["PE", "RR"]
    assert [place.name for place in places.search("b", limit=99) if place.scope == "BR"][:4] == [
        "Brasil",
        "Bahia",
        "Brasília",
        "Belo Horizonte",
    ]
    assert places.find("São Paulo").code == "SP"


def test_an_area_over_two_ufs_is_the_sum_of_its_members():
    save_area(area=Area("duas", "Brasil", ("Recife", "355030", "2611606")), actor="t", new=True)
    catalog = load_catalog()
    for method in (Method.MONTHLY, Method.CONTINUOUS):
        area, *members = (catalog.clock(p).path(method) for p in ("duas", "2611606", "3550308"))
        np.testing.assert_allclose(area.populations(), sum(m.populations() for m in members))
    assert catalog.places.find("brasil").code == "BR"
    delete_area(slug="duas", actor="test")
    assert "duas" not in load_catalog().places


@pytest.mark.parametrize(
    "slug",
    [
        *("sp", "br-sp", "brazil", "recife", "sao-paulo-sp", "35", "3550308", "a/b", "pmb"),
        *("admin", "api", "static", "ws", "healthz", "embed", "badge", "lab", "search", "widget"),
    ],
)
def test_an_area_cannot_shadow_a_place_or_a_route(slug):
    with pytest.raises(Refusal):
        save_area(area=Area(slug, "Área", ("3550308",)), actor="test", new=True)


def test_a_municipality_that_comes_after_an_area_of_its_name_is_still_found():
    save_area(area=Area("vila-a", "Área", ("3550308",)), actor="test", new=True)
    upload = load_municipal(roraima())
    assert "vila-a is called like a municipality" in upload.to_findings()[0].render()
    places = load_catalog().places
    assert [places.find(text).code for text in ("Vila A", "vila-a")] == [RORAIMA[1], "vila-a"]


def test_an_area_that_loses_a_member_says_so():
    load_municipal(roraima())
    save_area(area=Area("par", "Duas vilas", RORAIMA[1:3]), actor="test", new=True)
    # The row for the UF shows that the file leaves nobody out.
    merged = roraima(years=[2025], columns=[[400_000, 20_000, *LAST[2:]]]) + "RR,Roraima,628000\n"
    merged = merged.replace(f"{RORAIMA[1]},Vila A", "1499004,Nova")
    with pytest.raises(Stopped, match="lose their clocks: Duas vilas, Vila A"):
        load(job=job_of(merged), activate=True)
    load_municipal(merged)
    with pytest.raises(Uncovered, match=f"have none: {RORAIMA[1]}"):
        count("par", 2026)
