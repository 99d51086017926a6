"""Loading uploaded files in the background."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from projections.datasets.columns import clean_for_database
from projections.datasets.jobs import enqueue, progress_reporter, requeue_silent, run_claimed
from projections.datasets.kinds import Job, part_of
from projections.datasets.loading import check_slug, prepare_load, store_load
from projections.datasets.models import Upload
from projections.datasets.originals import drop_unused_originals, keep_originals, originals_of
from projections.datasets.publishing import lock_datasets
from projections.messages import Message

KEEP_FAILED = timedelta(days=30)


@transaction.atomic
def start_upload(*, job: Job) -> Upload:
    """Keep the files and queue their job. What it makes is a draft."""
    check_slug(job.name)
    lock_datasets()
    options = clean_for_database(dict(job.options))
    upload = Upload.objects.create(kind=job.kind, slug=job.name, options=options, actor=job.actor)
    keep_originals(upload=upload, files=job.files)
    enqueue("projections.run_upload", upload.pk)
    return upload


def run_upload(*, upload_id: int) -> None:
    """Claim a queued upload and load it."""
    run_claimed(Upload.objects.filter(pk=upload_id), _load)


def _load(upload: Upload, claim: QuerySet[Upload]) -> None:
    job = Job(
        kind=upload.kind,
        name=upload.slug,
        files=originals_of(upload),
        options=upload.options,
        actor=upload.actor,
        draft=True,
        progress=part_of(progress_reporter(claim), 0.05, 0.9),
    )
    # No transaction is open until the end, so the progress shows even where there is one writer.
    prepared = prepare_load(job)
    claim.update(progress=0.9, step=Message("Saving").to_json())
    with transaction.atomic():
        lock_datasets()
        if claim.select_for_update().first():
            store_load(job=job, prepared=prepared, upload=upload)


def recover_uploads() -> None:
    """Queue again the jobs that were lost or killed, and forget old failures."""
    requeue_silent(Upload.objects.all(), "projections.run_upload")
    failed = Upload.objects.filter(state=Upload.State.FAILED)
    old = failed.filter(created_at__lt=timezone.now() - KEEP_FAILED)
    if old.exists():
        with transaction.atomic():
            lock_datasets()
            old.delete()
            drop_unused_originals()
