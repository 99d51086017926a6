import re
from dataclasses import replace

import pytest
from django.utils import translation

from popclock.features.drivers.explanation import sentence
from projections.drivers import paper
from projections.methods.decomposition import Effect
from tests.support.decomposed import load_decomposable
from tests.support.templates import contexts  # noqa: F401

pytestmark = pytest.mark.usefixtures("catalog", "contexts")


def english(client, path, **query):
    return client.get(path, {"lang": "en", **query})


@pytest.mark.parametrize(
    ("language", "place", "expected"),
    [
        (
            "en",
            "BR",
            "From 2010 to 2060 the population of Brazil grows by 33.4 million: the momentum of a "
            "young population adds 54.6 million and falling mortality adds 17.5 million, while low "
            "fertility takes away 40 million. The rest (residual) adds 1.24 million.",
        ),
        (
            "pt-br",
            "PI",
            "De 2010 a 2060, a população do Piauí diminui em 245 mil: a migração tira 798 mil e "
            "a baixa fecundidade tira 741 mil, enquanto "
            "a inércia de uma população jovem acrescenta 1,03 milhão e a queda da mortalidade "
            "acrescenta 255 mil. O restante (resíduo) acrescenta 7.695.",
        ),
    ],
)
def test_the_sentence_names_the_largest_cause_and_what_works_against_it(language, place, expected):
    with translation.override(language):
        assert sentence(paper.table()[place]).replace("\xa0", " ") == expected


def figures_in(text):
    """The change, and then each part of it with its sign."""
    found = re.findall(r"(grows by|falls by|adds|takes away) ([\d,.]*\d)(\xa0million)?", text)
    return [
        float(digits.replace(",", "")) * (1e6 if million else 1) * (-1 if verb[0] in "ft" else 1)
        for verb, digits, million in found
    ]


def test_every_places_sentence_adds_up_and_hides_no_large_effect():
    assert len(paper.table()) == 33
    for drivers in paper.table().values():
        with translation.override("en"):
            text = sentence(drivers)
        change, *parts = figures_in(text)
        assert sum(parts) == pytest.approx(change, abs=0.006 * sum(map(abs, [change, *parts])))
        named = sorted(map(abs, parts[:-1] if "The rest" in text else parts), reverse=True)
        largest = sorted(map(abs, drivers.people.values()), reverse=True)
        assert named == pytest.approx(largest[: len(named)], rel=0.006)
        assert sum(largest[len(named) :]) <= 0.1 * abs(drivers.change)


def test_the_sentence_names_no_cause_where_there_is_none():
    brazil = paper.table()["BR"]
    still = replace(brazil, end_population=brazil.base_population, people=dict.fromkeys(Effect, 0))
    with translation.override("en"):
        assert sentence(still) == "From 2010 to 2060 the population of Brazil stays the same."


@pytest.mark.parametrize("path", ["/RS", "/drivers/RS", "/drivers"])
def test_a_first_start_shows_the_papers_figures_as_the_papers(client, path):
    text = english(client, path).text
    assert "−20.1%" in text
    assert "Table 1 of Correa (2024)" in text
    assert "The effects year by year" not in text


def test_a_section_shows_computed_effects_once_there_are_tables(client):
    load_decomposable(title="<b>Made</b>")
    text = english(client, "/RS").text
    assert "The effects year by year" in text
    # The page's own sentence on the peak is the only one.
    assert "Decline begins" not in text
    assert "Decline begins in 2021." in english(client, "/drivers/RS").text
    assert "The clock follows another revision" in text
    assert "Table 1 of Correa" not in text
    assert "<b>Made</b>" not in text


@pytest.mark.parametrize("path", ["/drivers/RS", "/drivers", "/lab"])
def test_a_page_says_that_the_clock_follows_another_revision(client, path):
    load_decomposable()
    assert "The clock follows another revision, IBGE 2024," in english(client, path).text


@pytest.mark.parametrize("path", ["/drivers/RS", "/drivers", "/lab"])
def test_a_revision_with_ages_in_groups_is_not_offered(client, path):
    load_decomposable()
    load_decomposable("other", "Other")
    load_decomposable("grouped", "Grouped", width=5)
    offered = [title for title, *_ in english(client, path).context["revisions"]]
    assert offered == ["Made up", "Other"]


def test_a_municipality_has_no_section(client):
    reply = english(client, "/3550308")
    assert reply.status_code == 200
    assert 'id="drivers"' not in reply.text


def test_the_comparison_ranks_by_the_chosen_effect_over_the_chosen_years(client):
    load_decomposable()
    reply = english(client, "/drivers", effect="fertility", base_year=2025, end_year=2045)
    bars = reply.context["rankings"][0].bars
    assert [bar.label for bar in bars] == ["Santa Catarina", "Rio Grande do Sul"]
    assert bars[0].value == pytest.approx(0, abs=1e-6)
    assert "From 2025 to 2045" in reply.text
    assert "/drivers/RS?lang=en&amp;base_year=2025&amp;end_year=2045" in reply.text


@pytest.mark.parametrize(
    ("path", "query", "status", "cause"),
    [
        ("/drivers/PT", {"base_year": "²⁰²⁰"}, 400, "is not a year"),
        ("/drivers/PT", {"base_year": 2050}, 400, "from 2003 to 2050"),
        ("/drivers/Atlantis", {}, 404, "Atlantis"),
        ("/drivers", {"revision": "ibge-2024"}, 400, "idade_simples"),
    ],
)
def test_a_refusal_is_a_page_that_names_its_cause(client, path, query, status, cause):
    reply = english(client, path, **query)
    assert reply.status_code == status
    assert cause in reply.text


def test_the_states_and_the_regions_are_ranked_on_one_scale(client):
    charts = re.findall(r"<figure.*?</figure>", english(client, "/drivers").text, re.DOTALL)
    zeros = [set(re.findall(r'<line x1="([\d.]+%)"', chart)) for chart in charts]
    assert len(zeros) == 2
    assert len(zeros[0]) == 1
    assert zeros[0] == zeros[1]


def test_an_unknown_effect_is_refused_with_the_choices(client):
    response = client.get("/drivers?effect=births&lang=en")
    assert response.status_code == 400
    assert "Use one of: total, fertility" in response.text
