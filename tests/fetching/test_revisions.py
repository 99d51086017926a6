"""Fetching one revision, which is reported as `load` reports it."""

import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from projections.catalog import load_catalog
from projections.datasets.activation import roll_back
from projections.datasets.publishing import current_generation
from projections.fetching import services
from projections.fetching.parts import part_named
from projections.fetching.results import Mode
from projections.models import Revision, SourceFile, Upload
from tests.support.mirror import AGGREGATES, ERROR_PAGE, published, reply
from tests.support.revisions import clock_bytes, loaded, plain_table, row_counts
from tests.support.shared import real_file

pytestmark = pytest.mark.django_db

TAB2, TAB4 = "projecoes_2024_tab2_grupo_quinquenal.xlsx", "projecoes_2024_tab4_indicadores.xlsx"
INDICATORS = "projecoes_2018_indicadores.xls"


@pytest.fixture
def ibge(mirror, settings):
    """A mirror for POPCLOCK_IBGE_URL that lists no folder."""
    settings.IBGE_BASE_URL = mirror.url
    mirror.script("/$", reply(403))
    mirror.script(AGGREGATES, reply(404))
    return mirror


def fetch(*arguments):
    out = StringIO()
    call_command("fetch", *arguments, "--json", stdout=out, stderr=StringIO())
    return json.loads(out.getvalue())


def test_fetch_adds_the_tables_and_leaves_out_what_it_cannot_get(ibge):
    ibge.files[f"Projecao_da_Populacao_2024/{TAB4}"] = real_file(f"ibge-2024/{TAB4}")
    ibge.script(TAB2, reply(body=ERROR_PAGE))
    before = clock_bytes("ibge-2024")
    outcome = fetch("IBGE-2024")
    assert (outcome["revision"], outcome["outcome"]) == ("ibge-2024", "extended")
    assert sum("left out" in warning for warning in outcome["warnings"]) == 3
    assert clock_bytes("ibge-2024") == before
    assert load_catalog().read("BR", now=0, at="2070-07-01").population == 199_228_708
    assert [file.name for file in Upload.objects.get().files.all()] == [TAB4]


def test_an_error_page_sent_as_a_workbook_changes_nothing(ibge):
    ibge.script(TAB4, reply(body=ERROR_PAGE, Content_Type="application/vnd.ms-excel"))
    before = row_counts()
    with pytest.raises(CommandError, match=f"{TAB4} .*web page.*\n.*in a browser"):
        fetch("ibge-2024")
    assert row_counts() == before


def test_the_uns_files_stay_packed_and_only_an_activator_makes_them_public(mirror):
    mirror.files |= {address: file for address, file in published().items() if "WPP" in address}

    def outcome(mode):
        (result,) = services.fetch(services.Order(actor="ana", names=["un-2024"], mode=mode))
        return result.outcome, "anchored" in load_catalog().active["world"].methods

    assert outcome(Mode.DRAFT) == ("draft", False)
    assert outcome(Mode.LIVE) == ("added", True)
    assert len(mirror.sent) == 3
    assert load_catalog().read("world", now=0, at="2027-07-01").population == 8_369_094_344
    assert {each.to_source().content[:2] for each in SourceFile.objects.all()} == {b"\x1f\x8b"}
    roll_back(dataset=Revision.objects.get(slug="un-2024"), actor="ana")
    assert outcome(Mode.LIVE) == ("draft", False)


def test_who_may_only_load_does_not_even_change_a_revisions_sources(ibge):
    address = f"Projecao_da_Populacao_2027/{TAB4.replace('2024', '2027')}"
    loaded(plain_table(), name="ibge-2027")
    ibge.files[address] = plain_table().content + b"\n"
    ibge.scripts.pop("/$")
    before = row_counts(), current_generation()
    (result,) = services.fetch(services.Order(actor="ana", names=["ibge-2027"], mode=Mode.DRAFT))
    assert (result.outcome, (row_counts(), current_generation())) == ("unchanged", before)


def test_the_uns_next_edition_waits_as_a_draft():
    part = part_named("un-2027")
    assert part.needs_review()
    assert "WPP2027_Demographic" in part.needs(None)[0].options[0][0].url


def test_a_revision_s_button_fetches_that_revision(
    ibge, admin_client, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        started = admin_client.post("/admin/projections/fetchrun/add/", {"name": "ibge-2018"})
    assert INDICATORS in admin_client.get(started.url).text
    assert not any("2024" in each for each in ibge.asked)
