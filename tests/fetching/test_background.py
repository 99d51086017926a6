"""The admin panel's button, a server's start and the daily check."""

from datetime import timedelta

import pytest
import time_machine
from django.contrib.auth.models import Group, User
from django.core import checks
from django.utils import timezone

from projections import tasks
from projections.datasets import activation
from projections.datasets.setup import GROUPS
from projections.fetching.results import Mode
from projections.fetching.runs import start_fetch
from projections.models import Dataset, FetchRun, MunicipalFit
from tests.support.fetching import (
    PROJECTIONS,
    REGIONS,
    boa_vista,
    estimates,
    fetch,
    issue,
    publish_roraima,
)
from tests.support.mirror import reply
from tests.support.revisions import active_slug, plain_table

pytestmark = pytest.mark.django_db

START = "/admin/projections/fetchrun/add/"
HOME = "/admin/?lang=en"


@pytest.fixture(autouse=True)
def _roraima(mirror):
    publish_roraima(mirror)
    mirror.files[f"{PROJECTIONS}Projecao_da_Populacao_2024/leia_me.txt"] = b""


@pytest.fixture
def run(django_capture_on_commit_callbacks):
    """Call a function, and run the jobs that it queues."""

    def call(function, *arguments, **options):
        with django_capture_on_commit_callbacks(execute=True):
            return function(*arguments, **options)

    return call


def days_later(days):
    return time_machine.travel(timezone.now() + timedelta(days=days, minutes=1))


def test_the_button_fetches_everything_and_its_page_tells_each_outcome(admin_client, run):
    assert "Fetch everything" in admin_client.get(HOME).text
    page = admin_client.get(run(admin_client.post, START).url + "?lang=en").text
    assert MunicipalFit.objects.get(active=True).slug == "municipalities"
    assert "estimates for 2025" in page
    assert "DATASUS serves only FTP" in page
    assert "Part of the last download failed." in admin_client.get(HOME).text
    assert "state failed" in admin_client.get("/admin/projections/fetchrun/").text


def test_a_second_click_joins_the_first(admin_client):
    assert admin_client.post(START).url == admin_client.post(START).url
    assert "being downloaded" in admin_client.get(HOME).text


def test_who_may_not_activate_gets_drafts(client, run):
    user = User.objects.create(username="ana", is_staff=True)
    client.force_login(user)
    assert client.post(START).status_code == 403
    user.groups.add(Group.objects.get(name=GROUPS["load_dataset"]))
    run(client.post, START, {"name": ["municipalities", "metropolitan"]})
    made = Dataset.objects.filter(uploads__actor="ana").values_list("state", "active")
    assert list(made) == [("draft", False)] * 2


def test_what_the_gate_stops_waits_for_its_tick_box(mirror, admin_client, run):
    fetch("municipalities")
    mirror.files[issue(2025, "POP2025_20260113.xls")] = estimates(2025, 600_000)
    started = run(admin_client.post, START, {"name": "municipalities"})
    page = admin_client.get(f"{started.url}?lang=en").text
    assert all(text in page for text in ("stopped", "Roraima add up to", "Check and activate"))
    assert "--accept" not in page
    assert MunicipalFit.objects.get(slug="municipalities-2").state == "draft"


def test_a_killed_fetch_is_started_again(run):
    job = start_fetch(actor="ana", mode=Mode.LIVE, names=["metropolitan"])
    FetchRun.objects.update(state="running", attempt=1)
    with days_later(0):
        run(tasks.recover_uploads)
    job.refresh_from_db()
    assert (job.state, job.results[0]["outcome"]) == ("done", "added")


def test_a_start_gets_what_was_left_out_and_holds_back_what_is_newer(mirror, run):
    def start():
        run(start_fetch, actor="serve", mode=Mode.MISSING)
        return {each.part: each.outcome for each in FetchRun.objects.first().to_results()}

    mirror.script("POP2025", reply(404), None)
    assert start()["metropolitan"] == "added"
    mirror.asked.clear()
    assert start()["municipalities"] == "added"
    assert REGIONS not in mirror.asked
    mirror.files[issue(2026, "estimativa_dou_2026.xlsx")] = estimates(2026, 500_000)
    assert start()["municipalities"] == "draft"


def test_a_first_start_gets_its_towns_even_if_the_daily_check_ran_first(run):
    for mode in (Mode.DAILY, Mode.MISSING):
        run(start_fetch, actor="serve", mode=mode)
    assert MunicipalFit.objects.get(active=True).slug == "municipalities"


def test_the_daily_check_is_off_until_it_is_turned_on(mirror, run, settings):
    run(tasks.start_daily_check)
    assert (FetchRun.objects.count(), mirror.asked) == (0, [])
    assert "projections.start_daily_check" in str(settings.CELERY_BEAT_SCHEDULE)


def test_the_daily_check_makes_drafts_once_and_nothing_goes_live(
    mirror, run, settings, admin_client
):
    settings.POPCLOCK_DAILY_CHECK = True
    fetch("municipalities")
    people, drafts = boa_vista(), Dataset.objects.filter(state="draft")
    run(tasks.start_daily_check)
    mirror.files[issue(2026, "estimativa_dou_2026.xlsx")] = estimates(2026, 500_000)
    revision = f"{PROJECTIONS}Projecao_da_Populacao_2027/projecoes_2027_tab4_indicadores.xlsx"
    mirror.files[revision] = plain_table().content
    run(tasks.start_daily_check)
    assert not drafts.all()

    for day in (1, 2):
        with days_later(day):
            run(tasks.start_daily_check)
        assert sorted(each.slug for each in drafts.all()) == ["ibge-2027", "municipalities-2"]
    assert (boa_vista(), active_slug()) == (people, "ibge-2024")
    assert "new data (Every municipality: estimates for 2026)" in admin_client.get(HOME).text

    activation.delete_dataset(dataset=drafts.get(slug="ibge-2027"), actor="ana")
    with days_later(3):
        run(tasks.start_daily_check)
    assert drafts.count() == 1
    assert fetch("municipalities")["municipalities"]["dataset"] == "municipalities-2"
    assert MunicipalFit.objects.get(active=True).slug == "municipalities-2"


@pytest.mark.parametrize(("today", "stale"), [("2026-09-30", False), ("2026-10-02", True)])
def test_an_estimate_over_15_months_old_is_announced(client, admin_user, today, stale):
    fetch("municipalities")
    with time_machine.travel(f"{today} 12:00"):
        client.force_login(admin_user)
        assert (
            "projections.W002" in [each.id for each in checks.run_checks(tags=["data"])]
        ) is stale
        assert ("1 July 2025, over 15 months ago" in client.get(HOME).text) is stale
