"""Fetching in the background: from the admin panel, at a server's start, and once a day."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from projections.datasets.columns import clean_for_database
from projections.datasets.jobs import enqueue, progress_reporter, requeue_silent, run_claimed
from projections.datasets.kinds import Progress, part_of
from projections.datasets.publishing import lock_datasets
from projections.fetching.models import DAILY_ACTOR, FetchRun
from projections.fetching.needs import Part
from projections.fetching.parts import parts_named
from projections.fetching.results import UNSUCCESSFUL, Mode, Outcome, Result
from projections.messages import Message

logger = logging.getLogger(__name__)

CHECK_EVERY = timedelta(days=1)
KEEP_RUNS = timedelta(days=400)  # a deleted draft is not made again while its run is remembered
_TASK = "projections.run_fetch"


@transaction.atomic
def start_fetch(*, actor: str, mode: Mode, names: Sequence[str] = ()) -> FetchRun:
    """Queue a fetch, or return the same one if it has not ended."""
    parts = [part.name for part in parts_named(names)]
    lock_datasets()
    unfinished = FetchRun.objects.filter(state__in=FetchRun.UNFINISHED, mode=mode)
    if run := next((each for each in unfinished if each.parts == parts), None):
        return run
    FetchRun.objects.filter(created_at__lt=timezone.now() - KEEP_RUNS).delete()
    run = FetchRun.objects.create(actor=actor, mode=mode, parts=parts)
    enqueue(_TASK, run.pk)
    return run


def start_daily_check() -> None:
    """Queue the daily check if it is turned on and due. Many processes may call this at once."""
    recent = FetchRun.objects.filter(mode=Mode.DAILY, created_at__gt=timezone.now() - CHECK_EVERY)
    busy = FetchRun.objects.filter(state__in=FetchRun.UNFINISHED)
    if settings.POPCLOCK_DAILY_CHECK and not (recent | busy).exists():
        start_fetch(actor=DAILY_ACTOR, mode=Mode.DAILY)


def run_fetch(*, run_id: int) -> None:
    """Claim a queued fetch and run it. Any other delivery of the job does nothing."""
    run_claimed(FetchRun.objects.filter(pk=run_id), _run)


def recover_runs() -> None:
    """Queue again the fetches that were lost or killed. They skip the parts that are done."""
    requeue_silent(FetchRun.objects.all(), _TASK)


def _run(run: FetchRun, claim: QuerySet[FetchRun]) -> None:
    from projections.fetching.services import Order, fetch  # a server need not import httpx

    report = progress_reporter(claim)

    def watch(part: Part, position: int, count: int) -> Progress:
        share = part_of(report, position / count, (position + 1) / count)
        return lambda done, step: share(
            done, Message("{where}: {cause}", where=part.title, cause=step)
        )

    results = []
    for result in fetch(Order(actor=run.actor, names=run.parts, mode=Mode(run.mode), watch=watch)):
        _log(result)
        if result.outcome is not Outcome.DRAFT:
            result = replace(result, files=[])  # only a draft's are looked up again
        results.append(clean_for_database(result.to_json()))
        if not claim.update(results=results):
            return
    claim.update(state=FetchRun.State.DONE, progress=1, step=None)


def _log(result: Result) -> None:
    if result.outcome in UNSUCCESSFUL:
        causes = " ".join(error.render() for error in result.errors)
        logger.warning("Fetch of %s: %s. %s", result.part, result.label, causes)
        return
    lacking = f" Left out: {', '.join(map(str, result.left_out))}." if result.left_out else ""
    warned = f" The admin panel has its warnings ({len(result.warnings)})." * bool(result.warnings)
    logger.info("Fetch of %s: %s.%s%s", result.part, result.label, lacking, warned)
