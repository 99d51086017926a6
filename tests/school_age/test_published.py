"""What the route, the place's page and the admin's preview show of stored estimates."""

import csv

import numpy as np
import pytest
from playwright.sync_api import expect

from popclock.live import store
from projections.datasets import activation
from projections.datasets.kinds import Job
from projections.datasets.loading import load
from projections.models import Revision
from projections.readers.source import Source
from projections.revisions.services import add_tables
from projections.tables import Measure, Table
from tests.support import registry as r
from tests.support.panel import activate, log_in, upload_files
from tests.support.server import wait_until

ROUTE = "/api/v1/school-age/"


def stored(*places, name="mine", draft=False):
    files = {
        role: [Source(role, text(place).encode()) for place in places]
        for role, text in (("births", r.plain_births), ("deaths", r.plain_deaths))
    }
    job = Job(kind="school-age", name=name, files=files, actor="test", draft=draft)
    dataset = load(job=job, activate=not draft).dataset
    store.refresh()
    return dataset


def add_ages(ages):
    """At each age, 100 + age males and 200 females, in 2020 and 2040."""
    years, ages = np.array([2020, 2040]), np.array(ages)
    tables = {
        Measure.MALES_BY_AGE: Table(years, np.tile(100.0 + ages, (2, 1)), ages),
        Measure.FEMALES_BY_AGE: Table(years, np.full((2, len(ages)), 200.0), ages),
    }
    add_tables(revision=Revision.objects.get(slug="ibge-2024"), figures={"BA": tables}, actor="t")
    store.refresh()


def section(client, place, language="en"):
    html = client.get(f"/{place}?lang={language}").text
    return html.partition('id="school-age"')[2].partition("</section>")[0]


@pytest.mark.parametrize(
    ("place", "children"), [("BR", 10979275), ("bahia", 765327), ("3205309", 16829)]
)
def test_a_first_start_has_the_papers_figures_credited_to_it(client, catalog, place, children):
    reply = client.get(ROUTE + place).json()
    assert (reply["origin"], reply["projection"]) == ("published", [])
    assert (reply["years"][-1]["age_0_3"], reply["years"][-1]["age_15_17"]) == (children, None)
    html = section(client, reply["place"])
    assert f"Registry, 2021: {children:,}" in html
    assert "are by Espirito Santo" in html
    assert "ignores migration" in html


def test_loaded_estimates_win_and_the_paper_stays_for_other_places(client, catalog):
    stored("BA")
    reply = client.get(ROUTE + "BA").json()
    assert (reply["dataset"], reply["origin"]) == ("mine", "computed")
    assert reply["years"][-1]["ages"][:2] == [1475, 1422]
    assert [year["provisional"] for year in reply["years"]] == [False] * 3 + [True] * 3
    assert client.get(ROUTE + "SP").json()["origin"] == "published"
    assert client.get(ROUTE + "BA?dataset=td-34").json()["origin"] == "published"
    assert "15,5% a mais que em 2006" in section(client, "BA", "pt")  # 5,446 over 4,714


def test_a_municipality_with_no_clock_is_served(client, catalog):
    stored("1100031 Cabixi", "Bom Jesus (PI)", "Bom Jesus (RS)")
    for text in ("1100031", "110003", "cabixi", "Cabixi (RO)", "bom jesus - pi"):
        assert client.get(ROUTE + text).json()["years"][-1]["age_0_3"] == 5446
    ambiguous = client.get(ROUTE + "Bom Jesus")
    assert ambiguous.status_code == 400
    assert "Bom Jesus (RS)" in ambiguous.json()["detail"]


def test_the_municipalities_of_a_fit_are_known_by_code_or_by_name_alone(catalog):
    rows = stored("5208004", "Cristalina (GO)").series.values_list("code", "name")
    assert set(rows) == {("5208004", "Formosa (GO)"), ("5206206", "Cristalina (GO)")}


def test_a_draft_is_not_public(client, catalog):
    stored("BA", draft=True)
    assert client.get(ROUTE + "BA").json()["origin"] == "published"
    assert client.get(ROUTE + "BA?dataset=mine").status_code == 404


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("Atlantis", 404),
        ("a%00b", 404),
        ("BR?revision=none", 404),
        ("pmb", 422),
        ("BR?table=projection&format=csv", 422),
    ],
)
def test_what_is_not_there_is_a_problem(client, catalog, path, status):
    reply = client.get(ROUTE + path)
    assert (reply.status_code, reply["Content-Type"]) == (status, "application/problem+json")


def test_the_projection_needs_single_ages(client, catalog):
    add_ages(range(0, 91, 5))
    assert client.get(ROUTE + "BA").json()["projection"] == []
    add_ages(range(91))
    last = client.get(ROUTE + "BA").json()["projection"][-1]
    assert list(last.values()) == [2040, 1206, 609, 1230, 1560, 948]
    assert "<td>948</td>" in section(client, "BA")
    assert "2040,1206" in client.get(ROUTE + "BA?table=projection&format=csv").text


def test_the_section_leads_with_the_projection_for_the_year_of_the_visit(client, catalog):
    add_ages(range(91))
    html = client.get("/BA?lang=en&at=2040-03-01").text
    assert "The projection has 5,553 children aged 0 to 17 in Bahia in 2040." in html
    assert "Projection, 2040: 1,206" in html


def test_a_scenarios_children_are_said_to_be_our_own(client, catalog):
    assert "from assumptions made in 2003" in section(client, "PT", "en&revision=ine-2003-base")


def test_downloads_carry_their_source(client, catalog):
    first = next(csv.DictReader(client.get(ROUTE + "BR?format=csv").text.splitlines()))
    assert (first["age_0_3"], first["age_4_5"]) == ("12191741", "")
    assert "Espirito Santo" in first["source"]
    assert "school-age-BR.xlsx" in client.get(ROUTE + "BR?format=xlsx")["Content-Disposition"]


def test_the_preview_searches_places_and_activation_keeps_the_others(admin_client, catalog):
    stored("BA", "SE")
    draft = stored("BA", "<b>Leste</b>", name="next", draft=True)
    html = admin_client.get(
        f"/admin/projections/schoolageset/{draft.pk}/change/?lang=en&q=leste&page=x"
    ).text
    assert "<h2>&lt;b&gt;Leste&lt;/b&gt;</h2>" in html
    assert "<b>Leste" not in html
    stored("AL", name="meanwhile")
    activation.activate(dataset=draft, actor="test")
    assert sorted(draft.series.values_list("code", flat=True)) == ["<b>Leste</b>", "AL", "BA", "SE"]


@pytest.mark.browser
def test_from_upload_to_the_public_chart(product, page, tmp_path):
    births, deaths = tmp_path / "tabela2609.csv", tmp_path / "tabela2654.json"
    births.write_bytes(r.as_csv(r.crossed(r.TABLE_2609, r.sidra_births(), [r.PLACE])).encode())
    deaths.write_text(r.as_values(r.TABLE_2654, r.sidra_deaths()))
    operator = product.create_operator()
    server = product.serve()
    log_in(page, server, *operator)
    upload_files(page, server, "schoolageset", {"births": births, "deaths": deaths}, name="mine")
    expect(page.locator("#places")).to_contain_text("5,446")
    assert server.get(ROUTE + "2927408").json()["origin"] == "published"
    activate(page)
    page.goto(f"{server.url}/2927408")
    shown = page.locator("#school-age")
    wait_until(lambda: page.reload() and "5,446 children" in shown.inner_text())
    expect(shown.locator("svg path.line")).to_have_count(2)
    shown.get_by_text("See the data").last.click()
    expect(shown.locator(".chart-table tbody tr").last).to_contain_text("2,149")
