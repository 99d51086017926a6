"""Every way in which a dataset goes live or leaves: through the gate, and into the history."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from projections.datasets import gate, history
from projections.datasets.gate import Acceptance, Verdict
from projections.datasets.kinds import KINDS
from projections.datasets.models import BUNDLE_ACTOR, Action, Activation, Dataset
from projections.datasets.originals import drop_unused_originals
from projections.datasets.publishing import Busy, changing, lock_datasets, publish, record
from projections.messages import Refusal, Unknown

logger = logging.getLogger(__name__)

Verb = Action.Verb


def locked(dataset: Dataset) -> Dataset:
    """Return its current row, which stays as it is until the current transaction ends."""
    lock_datasets()
    if current := Dataset.objects.filter(pk=dataset.pk).first():
        return current
    raise Unknown("{name} was deleted.", name=dataset.slug)


@changing()
def activate(
    *, dataset: Dataset, actor: str, accept: Acceptance = False, new: bool = False
) -> Verdict:
    """Put a dataset on the site, or raise `Stopped` if the gate has objections not accepted.

    A draft, or a dataset that is `new`, is first applied to whatever is live.
    """
    current = locked(dataset)
    verdict = Verdict()
    if not current.active:
        verdict = _compared(current, actor, new=new, today=timezone.now())
        verdict.require(accept)
        _record_verdict(verdict, actor, current.amends or current)
    dataset.refresh_from_db()
    return verdict


@changing()
def activate_bundled(dataset: Dataset) -> None:
    """Put on the site a dataset that came with Popclock. Only this passes no gate."""
    _go_live(locked(dataset), BUNDLE_ACTOR, new=False, bundled=True)


@changing()
def rehearse(dataset: Dataset, *, at: datetime | None = None) -> Verdict:
    """Return what the gate would say to a dataset's activation, and change nothing."""
    current = locked(dataset)
    if current.active:
        return Verdict()
    verdict = _compared(current, "", new=False, today=at or timezone.now())
    transaction.set_rollback(True)
    return verdict


def _compared(dataset: Dataset, actor: str, *, new: bool, today: datetime) -> Verdict:
    before = gate.read_site(today)
    _go_live(dataset, actor, new=new)
    return gate.compare(before, gate.read_site(today), timezone.localdate(today))


def _go_live(dataset: Dataset, actor: str, *, new: bool, bundled: bool = False) -> None:
    if dataset.state == Dataset.State.PENDING:
        raise Refusal("{name} is still being computed.", name=dataset.slug)
    publish()
    step = _step_of_change(dataset.amends, draft=dataset) if dataset.amends else None
    apply = KINDS[dataset.kind].apply
    if apply and (new or dataset.state == Dataset.State.DRAFT):
        apply(dataset.of_its_kind())
    if dataset.amends and step:
        history.drop_unchanged(step)
        dataset.uploads.update(dataset=dataset.amends)
        record(actor=actor, verb=Verb.EXTENDED, dataset=dataset.amends, draft=dataset.slug)
        _settle(dataset, state=Dataset.State.KEPT)
    else:
        previous = _switch_to(dataset, actor, Verb.ACTIVATED)
        history.add_activation(dataset, from_none=previous is None and not bundled)


def _step_of_change(dataset: Dataset, *, draft: Dataset | None = None) -> Activation:
    check_unscheduled(dataset)
    uploads = list(draft.uploads.values_list("pk", flat=True)) if draft else []
    kept = history.keep_copy(dataset)
    return history.add_step(dataset, earlier=kept, draft=draft, uploads=uploads)


def _switch_to(dataset: Dataset, actor: str, verb: Verb) -> Dataset | None:
    previous = dataset.rivals().filter(active=True).first()
    dataset.rivals().update(active=False)
    _settle(dataset, state=Dataset.State.READY, active=True)
    record(actor=actor, verb=verb, dataset=dataset, previous=previous and previous.slug)
    return previous


def _settle(dataset: Dataset, **fields: object) -> None:
    """Store these fields, and end any schedule."""
    row = Dataset.objects.filter(pk=dataset.pk)
    row.update(activate_at=None, scheduled_by="", accepted=[], **fields)


def _record_verdict(verdict: Verdict, actor: str, dataset: Dataset) -> None:
    for verb, lines in ((Verb.ACCEPTED, verdict.lines), (Verb.CORRECTED, verdict.notes)):
        if lines:
            record(actor=actor, verb=verb, dataset=dataset, lines=[e.to_json() for e in lines])


@contextmanager
def amending(*, dataset: Dataset, actor: str, verb: Verb) -> Iterator[Dataset]:
    """Change a public dataset's rows in this block, through the gate and so that it can be undone.

    Yields the copy that a rollback restores. Uploads that leave the dataset belong with it.
    """
    with changing():
        current, now = locked(dataset), timezone.now()
        before = gate.read_site(now)
        publish()
        step = _step_of_change(current)
        assert step.earlier is not None
        yield step.earlier
        history.drop_unchanged(step)
        verdict = gate.compare(before, gate.read_site(now), timezone.localdate(now))
        verdict.require(accept=False)
        record(actor=actor, verb=verb, dataset=current)
        _record_verdict(verdict, actor, current)


@changing()
def roll_back(*, dataset: Dataset, actor: str) -> Dataset | None:
    """Undo the latest change to a dataset, or else its activation.

    Returns the dataset itself, the one that is active again, or None if now none is. The caller
    names the active one, so that a second click goes no further.
    """
    current = locked(dataset)
    step = history.step_back(current)
    if step is None and current.active:
        raise Refusal("There is nothing to return to from {name}.", name=current.slug)
    if step is None:
        raise Refusal("{name} is not active, so there is nothing to roll back.", name=current.slug)
    publish()
    if step.earlier:
        check_unscheduled(current)
        history.undo_change(step)
        record(actor=actor, verb=Verb.UNDONE, dataset=current)
        return current
    later = history.activations(current.kind, current.country).filter(pk__gt=step.pk)
    later.delete()
    if step.dataset:
        _switch_to(step.dataset, actor, Verb.ROLLED_BACK)
        step.dataset.refresh_from_db()
    else:
        current.rivals().update(active=False)
        record(actor=actor, verb=Verb.WITHDRAWN, dataset=current)
    return step.dataset


@changing()
def schedule(*, dataset: Dataset, at: datetime, actor: str, accept: Acceptance = False) -> Verdict:
    """Set a time for its activation. The gate is asked now, and again then."""
    current = locked(dataset)
    if current.active:
        raise Refusal("{name} is already active.", name=current.slug)
    if at <= timezone.now():
        raise Refusal("That time has passed. Choose a later one, or activate now.")
    verdict = rehearse(current, at=at)
    verdict.require(accept)
    row = Dataset.objects.filter(pk=current.pk)
    row.update(activate_at=at, scheduled_by=actor, accepted=verdict.keys)
    record(actor=actor, verb=Verb.SCHEDULED, dataset=current, at=at.isoformat())
    return verdict


@changing()
def unschedule(*, dataset: Dataset, actor: str, cause: Refusal | None = None) -> None:
    current = locked(dataset)
    if current.activate_at is None:
        raise Refusal("No activation of {name} is scheduled.", name=current.slug)
    _settle(current)
    causes = [line.to_json() for line in gate.causes_of(cause)] if cause else []
    record(actor=actor, verb=Verb.UNSCHEDULED, dataset=current, lines=causes)


def activate_due() -> None:
    """Carry out the activations whose time has come. Many processes may call this at once.

    One that meets an objection which was not accepted when it was scheduled is cancelled.
    """
    due = Dataset.objects.filter(activate_at__lte=timezone.now()).order_by("activate_at", "pk")
    if not due.exists():
        return
    with suppress(Busy), changing():  # the next call tries again
        for dataset in due:
            actor = dataset.scheduled_by
            try:
                activate(dataset=dataset, actor=actor, accept=dataset.accepted)
            except Refusal as refusal:
                logger.error("%s was not activated: %s", dataset.slug, refusal)
                unschedule(dataset=dataset, actor=actor, cause=refusal)


def check_unscheduled(dataset: Dataset) -> None:
    """Refuse to change a scheduled dataset: what goes live must be what was previewed."""
    if dataset.activate_at is not None:
        raise Refusal("{name} is scheduled. Cancel its activation first.", name=dataset.slug)


@changing()
def delete_dataset(*, dataset: Dataset, actor: str) -> None:
    current = locked(dataset)
    if current.active:
        raise Refusal("{name} is active. Activate another before deleting it.", name=current.slug)
    if waiting := current.amendments.first():
        raise Refusal(
            "The draft {draft} adds to {name}. Delete it first.",
            draft=waiting.slug,
            name=current.slug,
        )
    check_unscheduled(current)
    current.delete()
    drop_unused_originals()
    record(actor=actor, verb=Verb.DELETED, dataset=current)
    publish()
