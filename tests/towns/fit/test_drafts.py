"""A draft holds what its files say, and is added to whatever is live when it is activated."""

import pytest

from projections.catalog import load_catalog
from projections.clocks.official import official_figures
from projections.clocks.shares import Parent
from projections.datasets.activation import activate, delete_dataset, roll_back
from projections.datasets.loading import load
from projections.models import Parentage
from projections.towns.fit.loader import as_if_activated
from projections.towns.fit.selectors import stored_parents
from tests.support.municipal import RORAIMA, job_of, load_municipal, roraima

pytestmark = pytest.mark.django_db

SAO_PAULO, PORTO_VELHO = "3550308", "1100205"
NEW = "1499004"


def draft(*texts, **options):
    return load(job=job_of(*texts, draft=True, **options)).dataset


def estimate(code, year, people):
    return draft(f"code,{year}\n{code},{people}\n", kind="estimate")


def published(code):
    catalog = load_catalog()
    return {f.date.year: f.population for f in official_figures(catalog, catalog.places[code])}


def test_two_drafts_of_different_states_both_stay_and_roll_back_in_turn():
    first, second = estimate(SAO_PAULO, 2026, 11_910_000), estimate(PORTO_VELHO, 2026, 520_000)
    activate(dataset=first, actor="ana")
    assert as_if_activated(second).ufs["SP"].knots == (2010, 2024, 2026)
    activate(dataset=second, actor="rui")
    assert (published(SAO_PAULO), published(PORTO_VELHO)) == ({2026: 11_910_000}, {2026: 520_000})
    roll_back(dataset=second, actor="rui")
    assert (published(SAO_PAULO), published(PORTO_VELHO)) == ({2026: 11_910_000}, {})


def test_two_drafts_of_one_state_give_what_one_load_would():
    def count():
        return load_catalog().read(SAO_PAULO, now=0, at="2030-01-01").population

    rows = f"code,2025,2026\n{SAO_PAULO},11905000,11910000\n"
    together = load_municipal(rows, kind="estimate").dataset
    expected = count()
    roll_back(dataset=together, actor="ana")
    for each in [estimate(SAO_PAULO, 2026, 11_910_000), estimate(SAO_PAULO, 2025, 11_905_000)]:
        activate(dataset=each, actor="ana")
    assert (count(), published(SAO_PAULO)) == (expected, {2025: 11_905_000, 2026: 11_910_000})


def test_a_draft_does_not_bring_back_what_was_rolled_back_since():
    mistake = load_municipal(f"code,2026\n{SAO_PAULO},11910000\n").dataset
    waiting = estimate(PORTO_VELHO, 2026, 520_000)
    roll_back(dataset=mistake, actor="ana")
    activate(dataset=waiting, actor="rui")
    assert (published(SAO_PAULO), published(PORTO_VELHO)) == ({}, {2026: 520_000})


def test_a_draft_does_not_undo_a_renaming_that_went_live_since():
    load_municipal(roraima())
    waiting = draft(f"code,2025\n{RORAIMA[2]},18000\n")
    load_municipal(f"code,name,2024\n{RORAIMA[2]},Vila Nova,16000\n")
    activate(dataset=waiting, actor="ana", accept=True)
    assert load_catalog().places[RORAIMA[2]].name == "Vila Nova"


def test_a_drafts_parents_count_only_while_it_is_live():
    def parents():
        public = load_catalog().municipalities.parents
        return [
            [row.parent for row in rows if row.child == NEW] for rows in (stored_parents(), public)
        ]

    Parentage.objects.create(child=NEW, parent=RORAIMA[1])
    files = roraima() + f"{NEW},Nova,,9000\n", f"child,parent\n{NEW},{RORAIMA[0]}\n"
    delete_dataset(dataset=draft(*files), actor="ana")
    waiting = draft(*files)
    assert parents() == [[RORAIMA[1]], []]
    activate(dataset=waiting, actor="ana", accept=True)
    assert parents() == [[RORAIMA[0]], [RORAIMA[0]]]
    later = load_municipal(f"code,2026\n{SAO_PAULO},11910000\n").dataset
    assert Parent(NEW, RORAIMA[0]) in stored_parents()
    for each in (later, waiting):
        roll_back(dataset=each, actor="ana")
    assert parents() == [[RORAIMA[1]], []]


def test_a_typed_name_is_the_title():
    assert draft(roraima(), title="Estimativas de agosto").title == "Estimativas de agosto"
    assert draft(roraima()).title == "2010, 2024"
