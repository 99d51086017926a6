"""Wrong files that once went live, and right ones, loaded into a site that has every town."""

from io import StringIO
from pathlib import Path

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.db import transaction

from projections.catalog import load_catalog
from projections.clocks.official import official_figures
from projections.datasets.publishing import current_generation
from projections.models import Action
from tests.support.revisions import row_counts
from tests.support.shared import real_file

CASES = Path(__file__).parent / "cases"
CAMPINAS, BOA_VISTA = "3509502", "1400100"


def run(*words):
    printed = StringIO()
    words = [str(CASES / each if str(each).endswith(".csv") else each) for each in words]
    call_command(*words, stdout=printed, stderr=printed)
    return printed.getvalue()


@pytest.fixture(scope="module")
def every_town(django_db_setup, django_db_blocker):
    revision, towns = real_file("ibge-2024"), real_file("municipal")
    patterns = ("tabela202*", "CD2022*", "POP202[45]_*")
    with django_db_blocker.unblock(), time_machine.travel("2027-01-02"), transaction.atomic():
        run("load", *revision.glob("*tab4*"), "--name", "ibge-2024")
        run("municipalities", *(path for each in patterns for path in towns.glob(each)))
        yield
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def _site(every_town, db):
    pass


def figures(code):
    catalog = load_catalog()
    own = official_figures(catalog, catalog.places[code])
    return [(each.date.year, each.kind, each.population) for each in own]


def test_another_sources_series_does_not_replace_the_census():
    run("municipalities", "state-series.csv")
    assert [each for each in figures(CAMPINAS) if each[0] == 2010] in (
        [(2010, "census", 1_080_113), (2010, "other", 1_077_000)],
        [(2010, "other", 1_077_000), (2010, "census", 1_080_113)],
    )


def test_a_projection_is_never_an_official_estimate():
    run("municipalities", "projection.csv", "--accept")
    assert {kind for year, kind, _ in figures(BOA_VISTA) if year >= 2030} == {"projection"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("municipalities swapped-codes.csv", "3509502, would be renamed Guarulhos"),
        ("municipalities too-few.csv", "In 2026 the municipalities listed for Roraima add up"),
        ("load thousands.csv --name x --activate", r"Brazil would go from 21\d\s\d{3}\s\d{3} peo"),
        ("load extra-zero.csv --name x --activate", "São Paulo would have"),
    ],
)
def test_a_wrong_file_is_stopped_and_names_its_cause_and_the_override(words, cause):
    before = row_counts(), current_generation()
    with pytest.raises(CommandError, match=f"(?s){cause}.*again with --accept"):
        run(*words.split())
    assert "It would need --accept" in run(*words.split(), "--dry-run")
    assert (row_counts(), current_generation()) == before
    assert "Accepted: " in run(*words.split(), "--accept")
    assert Action.objects.filter(verb="accepted", actor__endswith="(shell)").count() == 1


def test_a_plausible_revision_and_an_older_one_need_no_override():
    run("load", "plausible.csv", "--name", "x", "--activate")
    assert load_catalog().clock("BR").revision.slug == "x"
    run("activate", "ibge-2018")
    assert load_catalog().clock("BR").revision.slug == "ibge-2018"
    assert not Action.objects.filter(verb="accepted").exists()


@pytest.mark.parametrize("revision", ["ibge-2024", "ibge-2018"])
def test_next_years_estimates_need_no_override(revision):
    run("activate", revision)
    run("municipalities", "next-year.csv")
    assert (2026, "estimate", 501_210) in figures(BOA_VISTA)


def test_the_real_workbook_of_2018_is_neither_called_far_off_nor_stopped():
    workbook = real_file("ibge-2018/projecoes_2018_indicadores.xls")
    assert "far from" not in run("load", workbook, "--name", "again", "--activate")
