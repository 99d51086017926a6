"""The admin panel's pages, without a browser."""

import re

import pytest
import time_machine
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from projections.catalog import load_catalog
from projections.datasets.admin.base import dataset_admins, url_of
from projections.datasets.setup import GROUPS
from projections.models import Dataset, Revision, Upload
from tests.support.panel import client_of, hidden
from tests.support.revisions import active_slug, loaded, plain_table, row_counts

pytestmark = pytest.mark.django_db

TICK = {"understood": "on"}
ADD = "/admin/projections/revision/add/"


@pytest.fixture
def operator():
    return client_of(*GROUPS)


@pytest.fixture
def draft():
    return loaded(draft=True)


@pytest.fixture
def upload(operator, django_capture_on_commit_callbacks):
    def send(content, file="table.csv", **fields):
        data = {"files": SimpleUploadedFile(file, content), "name": "IBGE 2027", **fields}
        with django_capture_on_commit_callbacks(execute=True):
            reply = operator.post(ADD, data)
        return operator.get(reply.url, follow=True) if reply.status_code == 302 else reply

    return send


def test_an_upload_leads_to_the_preview_of_a_draft(upload):
    page = upload(plain_table().content)
    revision = Revision.objects.get(slug="ibge-2027")
    assert (revision.title, revision.state) == ("IBGE 2027", "draft")
    for part in (
        "table.csv: ",
        "Largest residual",
        "<svg",
        "lose their clocks",
        plain_table().sha256,
    ):
        assert part in page.text


def test_the_jump_is_from_the_active_clock_to_the_new_one():
    with time_machine.travel("2026-12-21T15:00Z", tick=False):
        operator = client_of(*GROUPS)
        page = operator.get(url_of(loaded(plain_table(places=["SP"]), method="anchored")))
    row = next(row for row in page.context["rows"] if row.place.code == "SP")
    assert row.before == 46_219_104
    assert 44_099_400 < row.after < 44_108_800  # its figures for 2026 and 2027
    assert f"−{row.before - row.after:,}" in page.text


def test_a_failed_upload_shows_its_findings_as_text(upload):
    page = upload(plain_table().content + b"\nSP,2061,<script>", file="<b>x.csv")
    assert "Nothing was loaded" in page.text
    assert "&lt;b&gt;x.csv, C94" in page.text
    assert "<script>" not in page.text


@pytest.mark.parametrize(
    ("fields", "cause"), [({"name": "???"}, "cannot be a name"), ({"window": "x"}, "not a window")]
)
def test_a_bad_form_queues_nothing(upload, fields, cause):
    assert cause in upload(plain_table().content, **fields).text
    assert not Upload.objects.exists()


def test_a_failed_upload_is_tried_again_without_sending_its_files(
    upload, operator, django_capture_on_commit_callbacks
):
    page = upload(plain_table().content, name="ibge-2024", publisher="Seade")
    again = re.search(rf"{ADD}\?again=\d+", page.text)[0]
    form = operator.get(again).text
    assert "use these again: table.csv" in form
    assert 'value="Seade"' in form
    with django_capture_on_commit_callbacks(execute=True):
        operator.post(again, {"name": "Seade 2027"})
    file = Revision.objects.get(slug="seade-2027").uploads.get().files.get()
    assert file.original_id == plain_table().sha256


def test_a_table_far_from_the_site_is_warned_of(upload):
    assert "far from those on the site" not in upload(plain_table().content).text
    thousands = re.sub(rb"(?m)\d{3}$", b"", plain_table().content)
    assert "São Paulo (-100%)" in upload(thousands, name="thousands").text


def test_files_past_the_limit_are_refused(upload, monkeypatch):
    monkeypatch.setattr("projections.datasets.admin.forms.MAX_FILE_BYTES", 2**20)
    assert "<li>Together the files may have 1 MB" in upload(bytes(2**20 + 1)).text


def test_the_original_file_can_be_downloaded(operator, draft):
    file = draft.uploads.get().files.get()
    reply = operator.get(f"/admin/projections/upload/{file.upload_id}/files/{file.pk}/")
    assert reply.getvalue() == plain_table().content
    assert reply["Content-Disposition"] == 'attachment; filename="table.csv"'


def test_a_drafts_window_and_method_can_change_until_it_is_activated(operator, draft):
    def refit(first, last):
        data = {"first_year": first, "last_year": last, "default_method": "anchored"}
        return operator.post(url_of(draft, "refit"), data, follow=True).text

    assert "fitted again" in refit(2025, 2035)
    assert "too short" in refit(2025, 2026)
    assert "reaches past" in refit(1990, 2035)
    operator.post(url_of(draft, "activate"), TICK)
    assert "is not a draft" in refit(2020, 2040)
    draft.refresh_from_db()
    assert (draft.first_year, draft.last_year, draft.default_method) == (2025, 2035, "anchored")


def test_losing_places_must_be_acknowledged(operator, draft):
    assert "tick the box" in operator.post(url_of(draft, "activate")).text
    assert active_slug() == "ibge-2024"
    operator.post(url_of(draft, "activate"), TICK)
    assert active_slug() == "new"


@pytest.mark.parametrize(
    ("at", "said"),
    [
        ("2099-07-01T09:00", "goes live on 01/07/2099 09:00"),
        ("2001-07-01T09:00", "has passed"),
        ("9999-12-31T23:59", "Enter a valid date"),
        ("", "is required"),
    ],
)
def test_a_set_time_never_activates_at_once(operator, draft, at, said):
    data = {"later": "", "at": at, "understood": "on"}
    assert said in operator.post(url_of(draft, "activate"), data, follow=True).text
    assert active_slug() == "ibge-2024"


def test_the_active_revision_cannot_be_deleted(operator):
    url = url_of(Revision.objects.get(slug="ibge-2024"), "delete")
    assert "ibge-2024 is active" in operator.post(url, follow=True).text


def test_loading_and_activating_are_separate_permissions(draft):
    older = Revision.objects.get(slug="ibge-2018")
    loading = [ADD, url_of(draft, "refit"), url_of(draft, "delete")]
    loading += ["/admin/projections/fetchrun/add/"]
    steps = ("activate", "unschedule", "rollback", "strip", "delete")
    activating = [url_of(older, step) for step in steps]
    before = row_counts()
    for client, urls in (
        (client_of("load_dataset"), activating),
        (client_of("activate_dataset"), loading),
        (client_of(), loading + activating),
    ):
        assert {url: client.post(url).status_code for url in urls} == dict.fromkeys(urls, 403)
    assert row_counts() == before
    client_of("activate_dataset").post(url_of(older, "activate"), TICK)
    client_of("load_dataset").post(url_of(draft, "delete"))
    assert (active_slug(), Revision.objects.filter(slug="new").exists()) == ("ibge-2018", False)


def test_drafts_and_files_are_hidden_from_others(client, draft):
    file = draft.uploads.get().files.get()
    upload = f"/admin/projections/upload/{file.upload_id}"
    staff = client_of()
    for url in (url_of(draft), f"{upload}/change/", f"{upload}/progress/", f"{upload}/files/1/"):
        assert (client.get(url).status_code, staff.get(url).status_code) == (302, 403)
    assert "may neither load nor activate" in staff.get("/admin/").text


@pytest.mark.parametrize("permissions", [None, (), ("load_dataset",), ("activate_dataset",)])
def test_no_address_or_method_gets_round_the_permissions(draft, permissions):
    """Nothing is written without a permission, or by a GET; nothing is shown to an outsider."""
    client = Client() if permissions is None else client_of(*permissions)
    upload = draft.uploads.get()
    keys = {"revision": draft.pk, "upload": upload.pk}
    before = row_counts()
    for model, model_admin in admin.site._registry.items():
        opts = model._meta
        key = keys.get(opts.model_name) or model.objects.values_list("pk", flat=True).first() or 1
        for pattern in model_admin.get_urls():
            route = re.sub(r"<.*?>", str(key), str(pattern.pattern))
            url = f"/admin/{opts.app_label}/{opts.model_name}/{route}"
            for method in ("get", "head") if permissions else ("get", "post", "put", "delete"):
                status = getattr(client, method)(url).status_code
                allowed = permissions and opts.app_label == "projections"
                assert status in (302, 403, 404, 405) or (allowed and status == 200), (method, url)
    assert row_counts() == before


def test_every_list_changes_its_language(admin_client):
    for model in admin.site._registry:
        url = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        page = admin_client.get(url, {"lang": "en"})
        assert (page.status_code, page.get("Content-Language")) == (200, "en"), url
        assert 'href="?lang=pt"' in page.text


def test_signing_in_again_after_a_press_leads_back_to_the_draft(client, draft):
    user = User.objects.create_user("ana", password="the right one", is_staff=True)
    user.groups.set(Group.objects.all())
    login = client.post(url_of(draft, "activate"), TICK).url
    fields = {"username": "ana", "password": "the right one"}
    page = client.post(login, fields, follow=True, headers={"Accept-Language": "en"})
    assert (page.status_code, page.request["PATH_INFO"]) == (200, url_of(draft))
    assert "Press the button again" in page.text
    assert active_slug() == "ibge-2024"


def test_every_refusal_is_a_page_with_a_way_on(operator, draft):
    expired = Client(enforce_csrf_checks=True, headers={"Accept-Language": "en"})
    for page, status, said in (
        (client_of("activate_dataset").get(ADD), 403, "Your account may not do this"),
        (expired.post(url_of(draft, "activate")), 403, "Open it again"),
        (operator.get("/admin/projections/revision/0/change/"), 404, "may have been deleted"),
        (operator.get("/admin/logout/"), 405, "only by its button"),
    ):
        assert (page.status_code, said in page.text) == (status, True)
        assert '<a class="action" href="/admin/">' in page.text


def test_a_draft_that_changed_since_its_preview_is_not_activated(operator, draft):
    fields = hidden(operator.get(url_of(draft))) | TICK
    refit = {"first_year": 2025, "last_year": 2035, "default_method": "anchored"}
    client_of("load_dataset").post(url_of(draft, "refit"), refit)
    page = operator.post(url_of(draft, "activate"), fields, follow=True)
    assert "user1 changed new (revision, 2025–2035, anchored)" in page.text
    assert active_slug() == "ibge-2024"
    operator.post(url_of(draft, "activate"), hidden(page) | TICK)
    assert active_slug() == "new"


def test_a_tick_accepts_only_the_objections_that_were_shown(operator, draft):
    operator.post(url_of(loaded(plain_table(extra=600_000), name="high"), "activate"), TICK)
    fields = hidden(operator.get(url_of(draft))) | TICK  # that Roraima's count would halve
    operator.post(url_of(Revision.objects.get(slug="high"), "rollback"))
    page = operator.post(url_of(draft, "activate"), fields)
    assert ("not those that you accepted" in page.text, active_slug()) == (True, "ibge-2024")
    assert "lose their clocks" in page.text
    assert "--accept" not in page.text


def test_a_loaders_tables_wait_for_an_activator_and_can_be_undone(operator, upload):
    def last_year():
        return load_catalog().active["BR"].annual["SP"]["population"].years[-1]

    live = loaded(plain_table(range(2015, 2051)), name="live")
    operator.post(url_of(live, "activate"), TICK)
    page = upload(plain_table().content, name="live")
    assert ("It adds its tables to “live”" in page.text, last_year()) == (True, 2050)
    addition = page.context["dataset"]
    assert client_of("load_dataset").post(url_of(addition, "activate")).status_code == 403
    page = operator.post(url_of(addition, "activate"), hidden(page), follow=True)
    assert ("Undo the last added tables" in page.text, last_year()) == (True, 2060)
    for _ in range(2):  # a double click goes no further
        operator.post(url_of(live, "rollback"), hidden(page))
        assert (active_slug(), last_year(), live.uploads.count()) == ("live", 2050, 1)
    assert (Revision.objects.get(pk=addition.pk).state, addition.uploads.count()) == ("draft", 1)


@pytest.mark.parametrize("key", ["0", "x", "9" * 30])
def test_what_does_not_exist_is_not_found(operator, key):
    for model in ("revision", "upload"):
        assert operator.get(f"/admin/projections/{model}/{key}/change/").status_code == 404


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_every_page_opens_with_no_inline_script_or_style(language, draft):
    operator = client_of(*GROUPS, language=language)
    urls = ["/admin/", "/admin/projections/action/", "/admin/projections/upload/"]
    urls += [f"/admin/projections/upload/{draft.uploads.get().pk}/change/"]
    urls += [url_of(draft, "delete"), url_of(draft, "history"), url_of(draft) + "?place=RR"]
    urls += [kind.url(view) for kind in dataset_admins().values() for view in ("add", "changelist")]
    urls += [url_of(each) for each in Dataset.objects.filter(active=True)]
    for url in urls:
        page = operator.get(url, follow=True)
        assert page.status_code == 200, url
        assert not re.search(r"<style|\sstyle=|<script(?![^>]*\ssrc=)|\son[a-z]+=", page.text), url


def test_the_first_page_names_the_next_step(operator):
    assert "Fetch them from the publisher" in operator.get("/admin/").text
    loaded(draft=True)
    assert "The draft new waits to be checked." in operator.get("/admin/").text
    assert "Próximo passo" in operator.get("/admin/?lang=pt").text


def test_the_first_page_warns_when_the_clock_is_about_to_stop():
    with time_machine.travel("2042-01-01"):
        assert "stops on 2042-07-01" in client_of(*GROUPS).get("/admin/").text


def test_the_log_says_who_did_what(operator, draft):
    operator.post(url_of(draft, "activate"), TICK)
    page = operator.get(url_of(draft, "history"), follow=True).text
    assert re.search(r"user0.*activated new \(revision, in place of ibge-2024\)", page)
    assert re.search(r"user0.*accepted the objections to new .*lose their clocks: ", page)


def test_five_wrong_passwords_lock_a_login_for_a_quarter_of_an_hour():
    User.objects.create_user("ana", password="the right one", is_staff=True)

    def log_in(password, at, address="127.0.0.1"):
        with time_machine.travel(f"2030-01-01T{at}Z"):
            data = {"username": "ana", "password": password}
            return Client(REMOTE_ADDR=address).post("/admin/login/", data).status_code

    assert [log_in("wrong", "12:00") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert log_in("the right one", "12:01") == 429
    assert log_in("the right one", "12:01", address="127.0.0.2") == 302
    assert log_in("the right one", "12:20") == 302


def test_a_refusal_names_no_option_of_the_command(upload):
    rows = "".join(f"SP,{year},30000000\n" for year in range(2022, 2030))
    page = upload(f"place,year,value\n{rows}".encode()).text
    assert "If you mean it, accept any size." in page


def test_an_operator_named_as_the_bundle_meets_the_gate(operator, draft):
    User.objects.update(username="bundle")
    assert "tick the box" in operator.post(url_of(draft, "activate")).text
    assert active_slug() == "ibge-2024"
