from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone, translation

from projections import tasks
from projections.catalog import load_catalog
from projections.datasets.activation import (
    activate,
    delete_dataset,
    roll_back,
    schedule,
    unschedule,
)
from projections.datasets.admin.log import what_was_done
from projections.datasets.gate import Stopped
from projections.datasets.loading import load
from projections.messages import Refusal
from projections.methods.clocks import Method
from projections.models import Action, Original, OutlineSet, Revision, SchoolAgeSet
from projections.revisions.selectors import ready_revisions
from projections.revisions.services import change_draft
from tests.promises.installation import job
from tests.support import outlines
from tests.support.revisions import active_slug, last_action, loaded, plain_table, row_counts

pytestmark = pytest.mark.django_db

HOUR = timedelta(hours=1)


@pytest.fixture
def draft():
    return loaded(plain_table(range(2015, 2051)), draft=True)


@pytest.fixture
def scheduled(draft):
    schedule(dataset=draft, at=timezone.now() + HOUR, actor="bia", accept=True)
    return draft


def run_due(after):
    with time_machine.travel(timezone.now() + after):
        tasks.activate_due()


def test_activation_publishes_a_draft_and_leaves_other_countries(draft):
    before = load_catalog()
    activate(dataset=draft, actor="bia", accept=True)
    after = load_catalog()
    assert after.active["BR"].slug == "new"
    assert after.clock("PT").revision.slug == before.clock("PT").revision.slug
    assert after.generation != before.generation
    assert Action.objects.filter(actor="bia", verb="activated", slug="new").exists()


def test_an_activation_that_fails_midway_changes_nothing(draft, monkeypatch):
    monkeypatch.setattr("projections.datasets.activation.record", lambda **_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        activate(dataset=draft, actor="bia", accept=True)
    assert active_slug() == "ibge-2024"
    assert "new" not in load_catalog().revisions


def test_rolling_back_retraces_the_activations(draft):
    older = Revision.objects.get(slug="ibge-2018")
    for each in (older, draft, draft):
        activate(dataset=each, actor="bia", accept=True)
    assert roll_back(dataset=draft, actor="caio").slug == "ibge-2018"
    assert last_action() == ("caio", "rolled_back", "ibge-2018")
    with pytest.raises(Refusal, match="not active"):  # a second click on the same button
        roll_back(dataset=draft, actor="caio")
    first = roll_back(dataset=older, actor="caio")
    with pytest.raises(Refusal, match="nothing to return to"):
        roll_back(dataset=first, actor="caio")
    assert active_slug() == "ibge-2024"


def test_rolling_back_never_alternates_and_passes_over_what_was_deleted():
    first, older = (Revision.objects.get(slug=slug) for slug in ("ibge-2024", "ibge-2018"))
    doomed = loaded()
    for each in (older, first, doomed, older):
        activate(dataset=each, actor="bia", accept=True)
    delete_dataset(dataset=doomed, actor="bia")
    for active, previous in ((older, first), (first, older), (older, first)):
        assert roll_back(dataset=active, actor="bia").slug == active_slug() == previous.slug
    with pytest.raises(Refusal, match="nothing to return to"):
        roll_back(dataset=first, actor="bia")


def test_a_schedule_goes_through_the_gate_when_it_is_set_and_when_it_is_due(draft):
    at = timezone.now() + HOUR
    with pytest.raises(Stopped):
        schedule(dataset=draft, at=at, actor="bia")
    activate(dataset=(alike := loaded(name="alike")), actor="bia", accept=True)
    schedule(dataset=draft, at=at, actor="bia", accept=True)  # with nothing to accept yet
    roll_back(dataset=alike, actor="bia")
    run_due(HOUR)
    assert (active_slug(), last_action()) == ("ibge-2024", ("bia", "unscheduled", "new"))
    assert "lose their clocks" in str(Action.objects.first().details)


def test_a_scheduled_activation_happens_once_at_its_time(scheduled):
    run_due(HOUR / 2)
    assert active_slug() == "ibge-2024"
    run_due(HOUR)
    assert (active_slug(), last_action()) == ("new", ("bia", "accepted", "new"))
    roll_back(dataset=scheduled, actor="bia")
    run_due(HOUR)
    assert active_slug() == "ibge-2024"


def test_of_two_overdue_activations_the_later_stays(scheduled):
    older = Revision.objects.get(slug="ibge-2018")
    schedule(dataset=older, at=timezone.now() + 2 * HOUR, actor="bia")
    run_due(3 * HOUR)
    assert active_slug() == "ibge-2018"


def test_a_cancelled_activation_does_not_happen(scheduled):
    unschedule(dataset=scheduled, actor="bia")
    run_due(HOUR)
    assert active_slug() == "ibge-2024"


def test_a_scheduled_activation_that_is_refused_is_logged_and_not_tried_again(scheduled):
    Revision.objects.filter(pk=scheduled.pk).update(state="pending")
    run_due(HOUR)
    run_due(HOUR)
    with translation.override("en"):
        assert "still being computed" in what_was_done(Action.objects.get(verb="unscheduled"))


def test_a_time_in_the_past_is_refused(draft):
    with pytest.raises(Refusal, match="has passed"):
        schedule(dataset=draft, at=timezone.now(), actor="bia")


def test_what_is_scheduled_cannot_be_changed_or_deleted(scheduled):
    change = {"window": (2020, 2030), "default_method": Method.MONTHLY, "actor": "ana"}
    for attempt in (
        lambda: change_draft(revision=scheduled, **change),
        lambda: delete_dataset(dataset=scheduled, actor="ana"),
        loaded,
    ):
        with pytest.raises(Refusal, match="is scheduled"):
            attempt()


def test_the_active_revision_cannot_be_deleted(draft):
    stale = Revision.objects.get(pk=draft.pk)
    activate(dataset=draft, actor="bia", accept=True)
    with pytest.raises(Refusal, match="is active"):
        delete_dataset(dataset=stale, actor="bia")


def test_deleting_leaves_only_the_log():
    before = row_counts(but=["Action"])
    delete_dataset(dataset=loaded(), actor="bia")
    assert row_counts(but=["Action"]) == before
    assert last_action() == ("bia", "deleted", "new")


def test_a_deletion_while_the_catalog_loads_leaves_no_revision_without_clocks(monkeypatch):
    doomed = loaded()

    def overtaken():
        monkeypatch.undo()
        revisions = ready_revisions()
        delete_dataset(dataset=doomed, actor="bia")
        return revisions

    monkeypatch.setattr("projections.catalog.ready_revisions", overtaken)
    assert "new" not in load_catalog().revisions


def test_deleting_keeps_a_file_that_another_revision_has():
    loaded(name="other")
    delete_dataset(dataset=loaded(), actor="bia")
    assert bytes(Original.objects.get().content) == plain_table().content


def test_what_was_deleted_cannot_be_activated(draft):
    delete_dataset(dataset=draft, actor="bia")
    with pytest.raises(Refusal, match="was deleted"):
        activate(dataset=draft, actor="bia", accept=True)


def test_what_a_first_start_activated_stays_and_any_later_first_rolls_back_to_none():
    with pytest.raises(Refusal, match="nothing to return to"):
        roll_back(dataset=SchoolAgeSet.objects.get(active=True), actor="ana")
    mesh = load(job=job("outlines", "mesh", files=outlines.geojson().decode()), activate=True)
    assert roll_back(dataset=mesh.dataset, actor="ana") is None
    assert not OutlineSet.objects.filter(active=True).exists()
    assert Action.objects.first().verb == "withdrawn"
