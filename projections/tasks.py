"""Celery's tasks: thin callers of services, queued by name. Each may be delivered twice."""

from celery import shared_task

from projections.datasets import activation, loading
from projections.drivers.services import store_decompositions
from projections.fetching import runs
from projections.revisions.series import finish_revision


@shared_task(name="projections.compute_series")
def compute_series(revision_id: int, draft: bool = False) -> None:
    finish_revision(revision_id=revision_id, draft=draft)


@shared_task(name="projections.decompose_revision")
def decompose_revision(revision_id: int) -> None:
    store_decompositions(revision_id=revision_id)


@shared_task(name="projections.run_upload")
def run_upload(upload_id: int) -> None:
    loading.run_upload(upload_id=upload_id)


@shared_task(name="projections.recover_uploads")
def recover_uploads() -> None:
    loading.recover_uploads()
    runs.recover_runs()


@shared_task(name="projections.run_fetch")
def run_fetch(run_id: int) -> None:
    runs.run_fetch(run_id=run_id)


@shared_task(name="projections.start_daily_check")
def start_daily_check() -> None:
    runs.start_daily_check()


@shared_task(name="projections.activate_due")
def activate_due() -> None:
    activation.activate_due()
