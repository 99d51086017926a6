"""`fetch`: what it finds, what it does about faults, and what a second run costs."""

import hashlib
import json
from io import StringIO

import pytest
import time_machine
from django.core.management import CommandError, call_command

from popclock.live import store
from projections.catalog import load_catalog
from projections.clocks.official import official_figures
from projections.datasets import activation
from projections.datasets.downloads import transfer
from projections.fetching import services
from projections.fetching.aggregates import ALL_MUNICIPALITIES, STATES_AND_ABOVE, Query
from projections.fetching.selectors import files_on_site
from projections.models import Action, Dataset, MunicipalFit, Revision, SourceFile
from tests.support.fetching import (
    AGES,
    CENSUS,
    ESTIMATES,
    PROJECTIONS,
    REGIONS,
    boa_vista,
    estimates,
    fetch,
    issue,
    names,
    publish_roraima,
)
from tests.support.mirror import AGGREGATES, ERROR_PAGE, listing, reply, stall
from tests.support.municipal import RORAIMA
from tests.support.registry import write_files
from tests.support.revisions import active_slug, plain_table, row_counts
from tests.support.table_files import as_dbase, as_zip

pytestmark = pytest.mark.django_db

LATEST = issue(2025, "POP2025_20260113.xls")
FAULTS = {
    "status 404": reply(404),
    "took too long": stall,
    "web page": reply(body=ERROR_PAGE, Content_Type="application/vnd.ms-excel"),
    "damaged": reply(body=b"PK\3\4" + bytes(500)),
    "limit of 100 MB": reply(Content_Length=200 * 2**20),
}


@pytest.fixture(autouse=True)
def _roraima(mirror):
    publish_roraima(mirror)


@pytest.fixture
def impatient(mirror, monkeypatch):
    """Shorten the wait for the stalled request alone, so that a busy machine fails no other."""
    get, usual = services.Downloader.get, transfer.SILENCE_SECONDS

    def hurried(self, url, *arguments):
        stalls = any(text in url and stall in each for text, each in mirror.scripts.items())
        monkeypatch.setattr(transfer, "SILENCE_SECONDS", 0.05 if stalls else usual)
        return get(self, url, *arguments)

    monkeypatch.setattr(services.Downloader, "get", hurried)


def test_the_latest_issue_of_each_year_since_the_census_is_kept_with_its_origin(mirror):
    mirror.files[issue(2025, "estimativa_dou_2025.xlsx")] = b"first issue"
    mirror.files[issue(2025, "POP2025_20260113.ods")] = b"twin"
    part = fetch("municipalities")["municipalities"]
    assert names(part)[1:] == ["POP2024_20241230.xls", "POP2025_20260113.xls"]
    assert (part["outcome"], part["left_out"]) == ("added", ["censuses of 2000 and 2010"])
    file = SourceFile.objects.get(url=f"https://{LATEST}")
    assert file.original_id == hashlib.sha256(mirror.files[LATEST]).hexdigest()
    assert file.upload.dataset.active


def test_the_page_of_sources_shows_address_date_and_checksum(mirror, client):
    newest = mirror.files.pop(LATEST)
    mirror.files[issue(2025, "estimativa_dou_2025.xls")] = estimates(2025, 455_000)
    fetch("municipalities")
    mirror.files[LATEST] = newest
    fetch("municipalities")
    store.refresh()
    file = SourceFile.objects.get(url=f"https://{LATEST}")
    page = client.get("/1400100/method?lang=en").text
    assert f"through a mirror: https://{LATEST}" in page
    assert "Downloaded on " in page
    assert file.original_id in page
    assert "127.0.0.1" not in page
    assert "Estimativas_2025/estimativa_dou_2025" not in page


def test_a_second_run_gets_only_what_is_new_or_changed(mirror):
    fetch("municipalities", "metropolitan")
    before, people = row_counts(), boa_vista()
    mirror.sent.clear()
    again = fetch("municipalities", "metropolitan")
    checked = fetch("municipalities", "metropolitan", "--check")
    assert {each["outcome"] for each in (*again.values(), *checked.values())} == {"unchanged"}
    assert (mirror.sent, row_counts()) == ([], before)

    mirror.files[newer := issue(2025, "POP2025_20260828.xls")] = estimates(2025, 470_000)
    found = fetch("municipalities", "--check")["municipalities"]
    assert (found["outcome"], found["added"]) == ("new", ["estimates for 2025"])
    assert (mirror.sent, row_counts()) == ([], before)
    assert fetch("municipalities", "--dry-run")["municipalities"]["outcome"] == "new"
    assert row_counts() == before

    mirror.sent.clear()
    assert fetch("municipalities")["municipalities"]["added"] == ["estimates for 2025"]
    assert mirror.sent == [newer]
    assert boa_vista() > people

    mirror.files[newer] = estimates(2025, 460_000) + b"\n"
    assert fetch("municipalities")["municipalities"]["outcome"] == "added"
    assert boa_vista() == people


@pytest.mark.parametrize("cause", FAULTS)
def test_a_part_that_fails_is_reported_and_the_rest_load(mirror, impatient, cause):
    mirror.script(REGIONS, FAULTS[cause])
    out, err = StringIO(), StringIO()
    with pytest.raises(CommandError, match="Not fetched: metropolitan"):
        call_command("fetch", "metropolitan", "municipalities", stdout=out, stderr=err)
    failure, advice = (line for line in err.getvalue().splitlines() if line.startswith("Error"))
    assert f"https://{REGIONS}" in failure
    assert cause in failure
    assert "popclock municipalities FILE" in advice
    rows = [line.split()[:2] for line in out.getvalue().splitlines()[1:]]
    assert rows == [["municipalities", "added"], ["metropolitan", "failed"]]
    assert not Dataset.objects.filter(kind="metropolitan").exists()


@pytest.mark.parametrize("cause", FAULTS)
def test_the_api_stands_in_for_a_workbook_that_fails(mirror, impatient, cause):
    mirror.scripts = {
        LATEST: [FAULTS[cause]],
        "6579/periodos/2025": [reply(body=estimates(2025, 460_000))],
    } | mirror.scripts
    part = fetch("municipalities")["municipalities"]
    assert names(part)[-1] == "agregados_6579_2025_municipios.json"
    assert any(LATEST in each and cause in each for each in part["warnings"])


def test_an_older_issue_is_the_last_resort_and_never_replaces_a_newer(mirror):
    mirror.script("POP2024_20241230", reply(404), None, reply(404))
    assert "estimativa_dou_2024.xls" in names(fetch("municipalities")["municipalities"])
    assert "POP2024_20241230.xls" in names(fetch("municipalities")["municipalities"])
    before = row_counts()
    part = fetch("municipalities")["municipalities"]
    assert (part["outcome"], row_counts()) == ("failed", before)
    assert "not known whether there is newer data" in part["errors"][1]


def test_a_listing_that_links_to_another_host_is_not_followed(mirror):
    elsewhere = (
        f"http://localhost:{mirror.server_port}/mirror/{issue(2025, 'POP2025_20270101.xls')}"
    )
    mirror.script("Estimativas_2025/$", reply(body=listing(elsewhere, "POP2025_20260113.xls")))
    assert names(fetch("municipalities")["municipalities"])[-1] == "POP2025_20260113.xls"
    assert not any("20270101" in each for each in mirror.asked)


def test_the_yearly_folders_are_found_without_the_listing_above_them(mirror):
    mirror.script(f"{ESTIMATES}$", reply(403))
    assert names(fetch("municipalities")["municipalities"])[-1] == "POP2025_20260113.xls"
    assert fetch("municipalities")["municipalities"]["outcome"] == "unchanged"


def test_the_old_censuses_alone_are_not_loaded(mirror):
    mirror.files.clear()
    mirror.scripts = {
        "202/periodos": [reply(body=estimates(2010, 280_000))],
        AGGREGATES: [reply(404)],
    }
    part = fetch("municipalities")["municipalities"]
    assert (part["outcome"], MunicipalFit.objects.count()) == ("failed", 1)
    assert CENSUS in part["errors"][0]


def test_what_the_gate_stops_stays_a_draft_until_it_is_accepted(mirror):
    fetch("municipalities")
    people, mirror.files[LATEST] = boa_vista(), estimates(2025, 600_000)
    before = row_counts()
    (warning, *_) = fetch("municipalities", "--dry-run")["municipalities"]["warnings"][::-1]
    assert ("It would need --accept" in warning, row_counts()) == (True, before)
    for _ in range(2):
        with pytest.raises(CommandError, match=r"does not look right: municipalities.*--accept"):
            call_command("fetch", "municipalities", stdout=StringIO(), stderr=(err := StringIO()))
        assert "Roraima add up to 880" in err.getvalue()
        assert (boa_vista(), Dataset.objects.filter(state="draft").count()) == (people, 1)
    assert fetch("municipalities", "--accept")["municipalities"]["outcome"] == "added"
    assert boa_vista() > people
    assert Action.objects.get(verb="accepted").slug == "municipalities-2"


def test_the_address_tells_the_kind_and_the_publisher_of_a_plain_table():
    fetch("municipalities")
    catalog = load_catalog()
    figures = official_figures(catalog, catalog.places[RORAIMA[0]])
    assert [(each.date.year, each.kind, each.publisher) for each in figures[-3:]] == [
        (2022, "census", "IBGE"),
        (2024, "estimate", "IBGE"),
        (2025, "estimate", "IBGE"),
    ]


def publish_ages(mirror, *years):
    for year in years:
        rows = [["COD_MUN", "ANO", "SEXO", "IDADE", "POP"]]
        for code, people in zip(RORAIMA, [440_000, *[20_000] * 14], strict=True):
            cell = round(people * 1.03 ** (year - 2024) / 34)
            rows += [[code, year, sex, age, cell] for sex in "12" for age in range(0, 85, 5)]
        mirror.files[f"{AGES}POPSBR{year % 100:02}.zip"] = as_zip({"POP.dbf": as_dbase(rows)})


def test_ages_come_for_every_year_newest_first_and_then_only_what_is_new(mirror):
    fetch("municipalities")
    publish_ages(mirror, 2021, 2023, 2024)
    mirror.files[f"{AGES}POPSBR22.zip"] = b"PK\3\4" + bytes(500)
    mirror.sent.clear()
    part = fetch("ages")["ages"]
    assert [each[-6:-4] for each in mirror.sent] == ["24", "23", "22", "21"]
    assert (part["outcome"], part["left_out"]) == ("added", ["ages in 2022"])
    assert not any("9514" in each for each in mirror.asked)

    publish_ages(mirror, 2022, 2025)
    mirror.sent.clear()
    assert fetch("ages")["ages"]["added"] == ["ages in 2025", "ages in 2022"]
    read = Dataset.objects.get(kind="town-ages", active=True).uploads.get().files.all()
    assert len(mirror.sent) == len(read) == 2
    assert (fetch("ages")["ages"]["outcome"], len(mirror.sent)) == ("unchanged", 2)
    assert sum("POPSBR" in each.name for each in files_on_site("ibge-2024")) == 5


def test_ages_are_found_by_their_usual_names_where_the_folder_is_not_listed(mirror):
    fetch("municipalities")
    publish_ages(mirror, *range(2000, 2025))
    mirror.script(f"{AGES}$", reply(403))
    with time_machine.travel("2026-12-01"):
        assert len(fetch("ages", "--dry-run")["ages"]["files"]) == 25


def test_the_outlines_of_version_4_are_asked_for_first(mirror):
    fetch("outlines")
    assert [each.split("/")[2] for each in mirror.asked] == ["v4", "v3"]


def test_a_rollback_is_not_undone():
    fetch("municipalities")
    activation.roll_back(dataset=MunicipalFit.objects.get(active=True), actor="ana")
    part = fetch("municipalities")["municipalities"]
    assert part["outcome"] == "unchanged"
    assert "popclock activate municipalities --kind municipalities" in part["warnings"][-1]
    assert not MunicipalFit.objects.get(slug="municipalities").active


def test_a_fault_while_storing_leaves_nothing_of_that_part(monkeypatch):
    before = row_counts()
    monkeypatch.setattr(services, "publish", lambda: 1 / 0)
    assert fetch("municipalities")["municipalities"]["outcome"] == "failed"
    assert row_counts() == before


def test_a_new_revision_becomes_a_draft_until_it_is_activated(mirror):
    name = f"{PROJECTIONS}Projecao_da_Populacao_2027/projecoes_2027_tab4_indicadores.xlsx"
    mirror.files[name] = plain_table().content
    assert fetch()["ibge-2027"]["outcome"] == "draft"
    assert (Revision.objects.get(slug="ibge-2027").state, active_slug()) == ("draft", "ibge-2024")
    # It has only a few states, so the others would lose their clocks.
    call_command(
        "fetch", "ibge-2027", "--activate", "--accept", stdout=StringIO(), stderr=StringIO()
    )
    assert active_slug() == "ibge-2027"


def test_offline_with_no_mirror_every_part_says_why(settings):
    settings.POPCLOCK_MIRROR = None
    parts = fetch()
    assert len(parts) == 9
    assert all("POPCLOCK_OFFLINE" in each["errors"][0] for each in parts.values())


def test_an_unknown_part_is_refused_before_any_download(mirror):
    with pytest.raises(CommandError, match="ibge-2018, ibge-2024"):
        call_command("fetch", "municipalities", "ibge-2013")
    assert mirror.asked == []


def test_a_query_is_split_to_keep_under_the_limit():
    pieces = Query(6579, 9324, range(2001, 2015)).pieces(ALL_MUNICIPALITIES)
    assert [each.url.count("|") + 1 for each in pieces] == [6, 6, 2]


@pytest.mark.parametrize("body", [b"[]", json.dumps({"periodicidade": None}).encode(), b"oops"])
def test_metadata_of_another_form_is_reported_with_its_address(mirror, body):
    mirror.scripts = {"metadados": [reply(body=body)]}
    assert "2609/metadados" in fetch("school-age")["school-age"]["errors"][0]


def test_school_age_does_not_displace_an_operator_s_own_figures(mirror, tmp_path, monkeypatch):
    mirror.scripts.clear()
    monkeypatch.setattr("projections.fetching.parts.school_age._PLACES", STATES_AND_ABOVE[:1])
    births, deaths = map(str, write_files(tmp_path))
    own = ["--births", births, "--deaths", deaths, "--name", "own", "--activate"]
    call_command("school_age", *own, stdout=StringIO(), stderr=StringIO())
    assert fetch("school-age")["school-age"]["outcome"] == "draft"
    assert Dataset.objects.get(kind="school-age", active=True).slug == "own"
