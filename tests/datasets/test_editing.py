"""Areas, parents, users and groups in the panel: pasted rows, stale forms, the log and undoing."""

import pytest
from django.contrib.auth.models import Group, User

from projections.datasets.loading import load
from projections.datasets.setup import GROUPS
from projections.messages import Rejected
from projections.models import CustomArea, Parentage
from projections.towns.areas.custom import find_members
from tests.promises.installation import job
from tests.support.fetching import BOA_VISTA, regions
from tests.support.panel import client_of, hidden

pytestmark = pytest.mark.django_db

AREAS = "/admin/projections/customarea/"
RECIFE, NATAL, MACAPA, SAO_PAULO = "2611606", "2408102", "1600303", "3550308"


@pytest.fixture
def ana():
    return client_of(*GROUPS)


def save(client, url, page=None, **fields):
    return client.post(url, hidden(page or client.get(url)) | fields, follow=True)


def members():
    return CustomArea.objects.filter(slug="eixo").values_list("members", flat=True).first()


def log(client):
    return client.get("/admin/projections/action/?lang=en").text


@pytest.fixture
def area(ana):
    save(ana, f"{AREAS}add/", name="Eixo", slug="eixo", members=RECIFE)
    return f"{AREAS}{CustomArea.objects.get(slug='eixo').pk}/change/"


@pytest.mark.parametrize(
    "text",
    [
        "Código\tMunicípio\tUF\tPopulação\n2611606\tRecife\tPE\t1.587.707\n2408102\tNatal\tRN\t785368",
        "Recife\tPE\nNatal\tRio Grande do Norte\n\t",
        "PE\tRecife\t160030\nRN\tNatal\t3550308",  # populations that look like codes
        "UF\tCOD. UF\tCOD. MUNIC\tNOME\nPE\t26\t11606\tRecife\nRN\t24\t08102\tNatal",
        'codigo;nome;uf\n2611606;"Recife";PE\n2408102;Natal;RN;160030',
        "2611606,Recife,1587707\nNatal;RN",
        "2611606\t2408102",
        "261160 Recife\t12\nNatal (RN)\t13",
        "Recife, PE; 2408102",
        "2611606, Recife, PE; Natal",
    ],
)
def test_rows_pasted_from_a_spreadsheet_are_read(text):
    assert find_members(text.splitlines()) == (RECIFE, NATAL)


def test_a_states_name_beside_a_town_is_not_its_capital():
    assert find_members(["São Paulo\tSão Paulo", "SP\tSão Paulo"]) == (SAO_PAULO,)
    assert find_members(["2611606\tRecife\tSão Paulo"]) == (RECIFE,)


def test_every_bad_line_is_named_at_once():
    with pytest.raises(Rejected) as caught:
        find_members(["Recif", "Natal", "", "2611606\tMacapá", "Natal\tPE", "Recife\tNatal"])
    assert [each.message.values["line"] for each in caught.value.errors] == [1, 4, 5, 6]


@pytest.mark.parametrize("slug", ["rm-boa-vista", "grande-boa-vista", "compare", "india"])
def test_an_area_cannot_take_an_address_that_leads_elsewhere(ana, slug):
    listed = regions(("00301", "Região Metropolitana de Boa Vista", {BOA_VISTA: "Boa Vista"}))
    text = listed if isinstance(listed, str) else listed.decode()
    load(job=job("metropolitan", "regions", files=text), activate=True)
    page = save(ana, f"{AREAS}add/", name="Minha", slug=slug, members=RECIFE)
    assert "Choose another name" in page.text
    assert not CustomArea.objects.filter(slug=slug).exists()


def test_the_later_of_two_edits_is_refused_and_shown_what_changed(ana, area):
    bia = client_of(*GROUPS)
    opened = bia.get(area)
    save(ana, area, name="Eixo", members=f"{RECIFE}\n{NATAL}")
    refused = save(bia, area, opened, name="Eixo", members=MACAPA)
    assert "user0 changed eixo (custom area): In: Natal" in refused.text
    assert (members(), MACAPA in refused.text) == ([RECIFE, NATAL], True)
    save(bia, area, refused, name="Eixo", members=MACAPA)
    assert members() == [MACAPA]


def test_a_second_click_on_save_is_no_error(ana):
    opened = ana.get(f"{AREAS}add/")
    for said in ("added successfully", "already saved"):
        page = save(ana, f"{AREAS}add/", opened, name="Eixo", slug="eixo", members=RECIFE)
        assert said in page.text
    assert log(ana).count("added eixo (custom area): In: Recife") == 1


def test_an_areas_changes_are_undone_one_by_one(ana, area):
    save(ana, area, name="Eixo", members=NATAL)
    ana.post(area.replace("change", "delete"), {"post": "yes"})
    undo, opened = f"{AREAS}eixo/undo/", ana.get(AREAS)
    assert client_of("load_dataset").post(undo).status_code == 403
    for _ in range(2):  # a double click
        save(ana, undo, opened)
        assert members() == [NATAL]
    for expected in ([RECIFE], None, None):
        save(ana, undo, ana.get(AREAS))
        assert members() == expected


def test_changes_to_parents_users_and_groups_are_logged(admin_client):
    def post(url, **fields):
        assert admin_client.post(f"/admin/{url}/", fields).status_code == 302

    post("projections/parentage/add", child=NATAL, parent="2408003")
    post(f"projections/parentage/{Parentage.objects.latest('pk').pk}/delete", post="yes")
    secret = {"password1": "a long test phrase", "password2": "a long test phrase"}
    post("auth/user/add", username="caio", usable_password="true", **secret)
    user, group = User.objects.get(username="caio"), Group.objects.earliest("pk")
    joined = {"date_joined_0": "2026-01-01", "date_joined_1": "12:00"}
    post(f"auth/user/{user.pk}/change", username="caio", is_staff="on", groups=group.pk, **joined)
    post(f"auth/user/{user.pk}/password", usable_password="true", **secret)
    post("auth/group/add", name="Estagiários")
    post("auth/user", action="delete_selected", _selected_action=user.pk, post="yes")
    text = log(admin_client)
    for entry in (
        f"added {NATAL} ← 2408003 (parent of a municipality",
        f"deleted {NATAL} ← 2408003",
        "added caio (user",
        f"staff status: yes, groups: {group.name}",
        "changed caio (user, password)",
        "added Estagiários (group",
        "deleted caio (user)",
    ):
        assert entry in text
    assert "test phrase" not in text
