"""Loading a dataset of any kind: in the calling process, or from an upload in the background."""

import re
from datetime import timedelta
from itertools import count
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from projections.datasets import activation
from projections.datasets.columns import clean_for_database
from projections.datasets.gate import Acceptance
from projections.datasets.jobs import enqueue, progress_reporter, requeue_silent, run_claimed
from projections.datasets.kinds import KINDS, Job, Prepared, part_of
from projections.datasets.models import Action, Dataset, Upload
from projections.datasets.originals import drop_unused_originals, keep_originals, originals_of
from projections.datasets.publishing import lock_datasets, publish, record
from projections.messages import Message, Refusal, Rejected, Severity

D = TypeVar("D", bound=Dataset)

KEEP_FAILED = timedelta(days=30)

_SLUG = re.compile(r"[a-z0-9][a-z0-9_-]{0,59}")


def check_slug(slug: str) -> None:
    """Refuse a name that a dataset cannot have."""
    if not _SLUG.fullmatch(slug):
        raise Refusal(
            "“{text}” cannot be a name. Use up to 60 lower-case letters, digits and hyphens.",
            text=slug[:80],
        )


def prepare_load(job: Job) -> Prepared:
    """Read, check and compute a load without writing it. On its own, this is a dry run."""
    check_slug(job.name)
    prepared = KINDS[job.kind].prepare(job)
    if any(finding.severity is Severity.ERROR for finding in prepared.findings):
        raise Rejected(prepared.findings)
    return prepared


@transaction.atomic
def store_load(
    *,
    job: Job,
    prepared: Prepared,
    upload: Upload | None = None,
    activate: bool = False,
    accept: Acceptance = False,
) -> Upload:
    """Store the dataset and the record of its load, all or nothing. It may raise `Stopped`.

    What adds to a public dataset goes live at once, unless the job asks for a draft.
    """
    lock_datasets()
    latest = Dataset._base_manager.aggregate(key=Max("pk"))["key"] or 0
    dataset = prepared.store()
    if job.options.get("any_size"):
        record(actor=job.actor, verb=Action.Verb.ANY_SIZE, dataset=dataset)
    upload = upload or Upload(
        kind=job.kind, slug=job.name, options=clean_for_database(dict(job.options)), actor=job.actor
    )
    upload.state, upload.dataset = Upload.State.DONE, dataset
    upload.progress, upload.step = 1, None
    upload.findings = [clean_for_database(finding.to_json()) for finding in prepared.findings]
    upload.report = clean_for_database(prepared.report)
    upload.save()
    if not upload.files.exists():
        keep_originals(upload=upload, files=job.files)
    steps = [dataset] if dataset.amends and not job.draft else []
    steps += [dataset.amends or dataset] if activate else []
    for each in steps:
        new = each.pk > latest
        upload.verdict += activation.activate(dataset=each, actor=job.actor, accept=accept, new=new)
    if dataset.state == Dataset.State.KEPT:
        upload.dataset = dataset.amends
    return upload


def load(*, job: Job, activate: bool = False, accept: Acceptance = False) -> Upload:
    prepared = prepare_load(job)
    job.progress(1, Message("Saving"))
    return store_load(job=job, prepared=prepared, activate=activate, accept=accept)


def create_dataset(model: type[D], job: Job, **fields: Any) -> D:
    """Save a new dataset's own row, log it and announce it. A loader's `store` calls this."""
    check_name_is_free(model.KIND, job.name)
    state = Dataset.State.DRAFT if job.draft else Dataset.State.READY
    dataset = model(kind=model.KIND, slug=job.name, state=state, **clean_for_database(fields))
    dataset.title = clean_for_database(dataset.title or job.options.get("title") or job.name)[:200]
    dataset.save()
    record(actor=job.actor, verb=Action.Verb.LOADED, dataset=dataset)
    publish()
    return dataset


def check_name_is_free(kind: str, name: str) -> None:
    if Dataset._base_manager.filter(kind=kind, slug=name).exists():
        raise Refusal("The name {name} is taken. Choose another.", name=name)


def free_name(kind: str, stem: str) -> str:
    """Return the first of `stem`, `stem-2`, `stem-3`… that no dataset or upload has taken."""
    waiting = Upload.objects.filter(state__in=Upload.UNFINISHED)
    taken = {
        *Dataset._base_manager.filter(kind=kind).values_list("slug", flat=True),
        *waiting.filter(kind=kind).values_list("slug", flat=True),
    }
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name not in taken)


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
