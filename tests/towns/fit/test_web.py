"""A municipality and an area are places like any other, on the site and in the admin panel."""

import pytest

from popclock.live import store
from projections.clocks.shares import Area
from projections.datasets.loading import load
from projections.models import CustomArea, MunicipalFit, Parentage
from projections.towns.areas.custom import save_area
from tests.support.municipal import RORAIMA, job_of, load_municipal, roraima, straight_revision

HOSTILE = "<b>x</b>"
ENGLISH = {"Accept-Language": "en"}
ADMIN = "/admin/projections"


@pytest.fixture
def get(db, client):
    load_municipal(roraima([HOSTILE]))
    save_area(area=Area("norte-sul", HOSTILE, (RORAIMA[1], "4314902")), actor="test", new=True)
    straight_revision("annual", (2010, 2040), {"RR": (448_000, 9_000), "RS": (11e6, 20_000)})
    store.refresh()
    return lambda path: client.get(path, headers=ENGLISH)


def test_every_route_answers_under_every_method(get):
    for place in (RORAIMA[1], "norte-sul"):
        for method in ("monthly", "continuous", "anchored"):
            query = f"?revision=annual&method={method}"
            people = get(f"/api/v1/population/{place}{query}&at=2030-07-01").json()["population"]
            rows = get(f"/api/v1/series/{place}{query}&step=year").json()
            assert {row["date"]: row["population"] for row in rows}["2030-07-01"] == people
            passed = get(f"/api/v1/milestone/{place}{query}&population={people}").json()
            assert passed["crossings"][0]["at"].startswith(("2030-06", "2030-07"))
            page = get(f"/{place}{query}&at=2030-07-01").text
            assert f"{people:,}" in page
            assert 'class="count modelled"' in page


def test_hostile_names_stay_text(get):
    for place in (RORAIMA[1], "norte-sul"):
        for path in (f"/{place}", f"/embed/{place}", f"/badge/{place}.svg", "/RR", "/search?q=x"):
            reply = get(path)
            assert reply.status_code == 200
            assert HOSTILE not in reply.text
            assert "&lt;b&gt;x" in reply.text


def test_a_ufs_page_lists_its_municipalities(get):
    page = get("/RR?at=2026-12-21").text
    largest, growing = page.split('id="municipalities"')[1].split("Fastest-growing", 1)
    growing, shrinking = growing.split("Fastest-shrinking", 1)
    assert "Of the 15 municipalities, one is shrinking" in largest
    assert largest.index("/1400100") < largest.index(f"/{RORAIMA[2]}")
    assert growing.index("/1400100") < growing.index("Vila")
    assert f"/{RORAIMA[1]}" in shrinking.split("</table>")[0]


def test_pages_warn_only_where_plain_aibi_reverses_the_trends(get):
    assert "has changed direction" not in get("/4314902?at=2030-01-01").text
    load_municipal("code,2010,2024\n4314902,1409000,1389000\n", plain=True)
    store.refresh()
    assert "has changed direction" in get("/4314902?at=2030-01-01").text
    assert "has changed direction" not in get("/1400100?at=2030-01-01").text


def test_fit_gives_the_coefficients(get):
    fit = get("/api/v1/fit/1400100?revision=annual").json()
    a = (574_000 * 400 / 628 - 200_000) / 126_000
    assert (fit["a"], fit["b"]) == pytest.approx((a, 200_000 - a * 448_000))
    assert (fit["uf"], fit["years"]) == ("RR", [2010, 2024])
    members = get("/api/v1/fit/norte-sul").json()["members"]
    assert [member["uf"] for member in members] == ["RR", "RS"]


def test_routes_with_nothing_to_say_refuse(get):
    for path in ("events/1400100", "ages/1400100", "events/pmb", "ages/pmb"):
        reply = get(f"/api/v1/{path}")
        assert reply.status_code == 422
        assert "Only the total population" in reply.json()["detail"]


@pytest.fixture
def operator(client, admin_user):
    client.force_login(admin_user, backend="django.contrib.auth.backends.ModelBackend")
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client


def test_the_preview_lists_fallbacks_unknown_codes_and_the_largest_changes(operator):
    table = roraima([HOSTILE]) + "1499004,Nova,,9000\n9900001,Atlantis,5,5\n"
    draft = load(job=job_of(table, draft=True)).dataset
    page = operator.get(f"{ADMIN}/municipalfit/{draft.pk}/change/").text
    cards = {card.split('"')[0]: card for card in page.split('<section class="card" id="')}
    assert "Nova (RR)" in cards["fallbacks"]
    assert "9900001" in cards["unknown"]
    assert "Boa Vista (RR)" in cards["changes"]
    assert "+100.00%" not in cards["changes"]
    assert HOSTILE not in page
    bundled = MunicipalFit.objects.get(active=True)
    assert operator.get(f"{ADMIN}/municipalfit/{bundled.pk}/change/").status_code == 200


def test_a_draft_is_fitted_again_with_an_edited_parent(
    operator, django_capture_on_commit_callbacks
):
    draft = load(job=job_of(roraima() + "1499004,Nova,,100000\n", draft=True)).dataset
    refused = operator.post(f"{ADMIN}/parentage/add/", {"child": "1499004", "parent": "3550308"})
    assert "cannot be split from" in refused.text
    operator.post(f"{ADMIN}/parentage/add/", {"child": "1499004", "parent": "140010"})
    assert Parentage.objects.get(child="1499004").parent == "1400100"
    assert "1400100 Boa Vista" in operator.get(f"{ADMIN}/parentage/").text
    with django_capture_on_commit_callbacks(execute=True):
        operator.post(f"{ADMIN}/municipalfit/{draft.pk}/refit/", {"years": "2010,2024"})
    report = MunicipalFit.objects.latest("pk").uploads.get().report
    assert (report["imputed"][0]["population"], report["fallbacks"]) == (40_000, [])


def test_an_operator_makes_edits_and_deletes_an_area(operator):
    def post(path, **fields):
        return operator.post(f"{ADMIN}/customarea/{path}/", {"name": "Eixo", **fields})

    assert "an address of the site" in post("add", slug="api", members="Recife").text
    assert "Near names: Recife" in post("add", slug="eixo", members="Recif").text
    post("add", slug="Eixo", members="3550308, 330455\r\nRecife, PE; Natal, Goiânia (GO)")
    area = CustomArea.objects.get(slug="eixo")
    assert area.members == ["3550308", "3304557", "2611606", "2408102", "5208707"]
    shown = operator.get(f"{ADMIN}/customarea/{area.pk}/change/").context["adminform"].form
    post(f"{area.pk}/change", members=shown.initial["members"] + "\nMacapá")
    assert store.refresh().municipalities.areas["eixo"].members == (*area.members, "1600303")
    post(f"{area.pk}/delete", post="yes")
    assert "eixo" not in store.refresh().places
