"""Fetching parts: each is downloaded, checked and stored whole, or not at all."""

import gc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from django.db import transaction

from projections.datasets import activation
from projections.datasets.downloads.client import Downloader
from projections.datasets.gate import Acceptance, Stopped, Verdict
from projections.datasets.jobs import explain
from projections.datasets.kinds import Job, Prepared, Progress, ignore_progress, part_of
from projections.datasets.loading import free_name, store_load
from projections.datasets.models import Dataset, SourceFile
from projections.datasets.publishing import lock_datasets, publish
from projections.fetching import selectors
from projections.fetching.gathering import Gathering, Publisher
from projections.fetching.needs import Part
from projections.fetching.parts import PARTS, parts_named
from projections.fetching.parts.revisions import list_revisions
from projections.fetching.parts.towns import MUNICIPALITIES
from projections.fetching.results import Mode, Outcome, Result
from projections.messages import Finding, Message, Rejected, Severity
from projections.readers.source import MEGABYTE

_DOWNLOADING = 0.6  # of a part's progress
_DRAFTS_ONLY = (Mode.DRAFT, Mode.DAILY)
_READ_ONLY = (Mode.CHECK, Mode.DRY_RUN)

Watch = Callable[[Part, int, int], Progress]
"""Returns the progress of a part, given its position and the number of parts."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Order:
    """A request to fetch."""

    actor: str
    names: Sequence[str] = ()  # none asks for all that the mode covers
    mode: Mode = Mode.LIVE
    accept: Acceptance = False
    watch: Watch = lambda part, position, count: ignore_progress
    downloader: Downloader = field(default_factory=Downloader)


def fetch(order: Order) -> Iterator[Result]:
    """Fetch each part and yield its result. One that fails does not stop the rest."""
    parts, unlisted = parts_named(order.names), None
    if not parts:
        parts = [MUNICIPALITIES] if order.mode is Mode.DAILY else list(PARTS.values())
        if order.mode is Mode.MISSING:
            parts = list(filter(_is_missing, parts))
        else:
            later, unlisted = list_revisions(Publisher(order.downloader))
            parts += later
    for position, part in enumerate(parts):
        try:
            result = _fetch_part(part, order, order.watch(part, position, len(parts)))
        except Exception as error:
            findings = [*explain(error, part.name), Finding(Severity.ERROR, part.by_hand)]
            result = Result(part.name, part.title, Outcome.FAILED, part.kind, findings=findings)
        yield result
    if unlisted:
        findings = [Finding(Severity.ERROR, unlisted)]
        yield Result("revisions", Message("New revisions"), Outcome.FAILED, findings=findings)


def prepare_part(
    *, part: Part, actor: str, progress: Progress, draft: bool = False
) -> tuple[Job, Prepared]:
    """Download and check one part, whether or not it has changed, and store nothing."""
    try:
        gathering = Gathering(part, Downloader(), part_of(progress, 0, _DOWNLOADING))
        if not gathering.titles_beyond(selectors.checksums_on_site(part.kind, part.dataset)):
            gathering.check_compared(listings=False)
        while not (load := gathering.try_load(_job(gathering, actor, progress, draft=draft))):
            pass
    except Rejected as rejected:
        raise Rejected([*rejected.findings, Finding(Severity.ERROR, part.by_hand)]) from None
    return load


def _is_missing(part: Part) -> bool:
    """Tell whether the site never had this part, or had only some of it from the last fetch."""
    earlier = selectors.last_fetched_load(part.name)
    return bool(earlier.options["fetched"]["left_out"]) if earlier else not part.is_loaded()


def _fetch_part(part: Part, order: Order, progress: Progress) -> Result:
    peek = order.mode is Mode.CHECK
    gathering = Gathering(part, order.downloader, part_of(progress, 0, _DOWNLOADING), peek=peek)
    while True:
        if not gathering.unseen and (result := _without_loading(gathering, order)):
            return result
        if peek:
            return _result(gathering, Outcome.NEW, gathering.warnings())
        if sum(len(file.content) for file in gathering.to_load) > MEGABYTE:
            gc.collect()  # the last part's tables, like this one's, may take hundreds of megabytes
        job = _job(gathering, order.actor, progress, draft=True)
        if load := gathering.try_load(job):
            break
    job, prepared = load
    if order.mode is Mode.DRY_RUN:
        return _result(gathering, Outcome.NEW, [*prepared.findings, *_rehearse(job, prepared)])
    progress(1, Message("Saving"))
    return _store(gathering, order, job, prepared)


def _job(gathering: Gathering, actor: str, progress: Progress, *, draft: bool) -> Job:
    part = gathering.part
    fetched = {"part": part.name, "left_out": list(map(str, gathering.left_out))}
    return Job(
        kind=part.kind,
        name=part.dataset or free_name(part.kind, part.kind),
        files={},
        options={**part.options, "fetched": fetched},
        actor=actor,
        draft=draft,
        progress=part_of(progress, _DOWNLOADING, 0.98),
    )


def _must_wait(gathering: Gathering, mode: Mode) -> bool:
    """Tell whether what was gathered becomes a draft, and does not go live."""
    part = gathering.part
    if mode is Mode.MISSING and (earlier := selectors.last_fetched_load(part.name)):
        new = gathering.titles_beyond(selectors.checksums_on_site(part.kind, part.dataset))
        if not set(map(str, new)) <= set(earlier.options["fetched"]["left_out"]):
            return True
    return mode in _DRAFTS_ONLY or part.needs_review()


@transaction.atomic
def _store(gathering: Gathering, order: Order, job: Job, prepared: Prepared) -> Result:
    lock_datasets()
    if result := _without_loading(gathering, order):  # another fetch was quicker
        return result
    result = _result(gathering, Outcome.ADDED, prepared.findings)
    dataset = store_load(job=job, prepared=prepared).dataset
    assert dataset is not None
    if dataset.state != Dataset.State.DRAFT and order.mode in _DRAFTS_ONLY:
        # The files bring no new figure, but would still be named on the public page of sources.
        transaction.set_rollback(True)
        return replace(result, outcome=Outcome.UNCHANGED, dataset=dataset.slug, added=[])
    publish()  # the page of sources changes even where the figures do not
    return _go_live(dataset, result, gathering, order)


@transaction.atomic
def _rehearse(job: Job, prepared: Prepared) -> list[Finding]:
    """Return what the gate would have against a load, and store nothing."""
    dataset = store_load(job=replace(job, files={}), prepared=prepared).dataset
    draft = dataset if dataset and dataset.state == Dataset.State.DRAFT else None
    objections = activation.rehearse(draft).objections if draft else []
    transaction.set_rollback(True)
    return Verdict(objections).warnings(dry_run=True)


def _go_live(dataset: Dataset, result: Result, gathering: Gathering, order: Order) -> Result:
    """Pass a draft through the gate, unless it must wait. One that is stopped stays a draft."""
    result = replace(result, dataset=dataset.slug)
    if dataset.state != Dataset.State.DRAFT:
        return result
    # Tables that are added to a revision never change which revision is active.
    switches = gathering.part.dataset and not dataset.amends
    held = dataset.activate_at or selectors.was_undone(dataset) or order.mode in _READ_ONLY
    if switches or held or _must_wait(gathering, order.mode):
        return replace(result, outcome=Outcome.DRAFT)
    try:
        verdict = activation.activate(dataset=dataset, actor=order.actor, accept=order.accept)
    except Stopped as stopped:
        findings = [*stopped.findings, *result.findings]
        return replace(result, outcome=Outcome.STOPPED, findings=findings)
    findings = [*verdict.warnings(), *result.findings]
    slug = (dataset.amends or dataset).slug
    return replace(result, outcome=Outcome.ADDED, dataset=slug, findings=findings)


def _without_loading(gathering: Gathering, order: Order) -> Result | None:
    """Return the result where these very files were loaded before, or else None."""
    part, mode = gathering.part, order.mode
    checksums = {file.sha256 for file in gathering.to_load}
    dataset = selectors.dataset_holding(checksums, part.kind, part.dataset)
    if dataset is None and not (mode is Mode.DAILY and selectors.was_offered(checksums)):
        return None
    gathering.check_compared()
    if mode not in _READ_ONLY:
        for file in gathering.files:
            same = SourceFile.objects.filter(url=file.url, original=file.sha256)
            same.exclude(version=file.version).update(version=file.version)
    result = _result(gathering, Outcome.UNCHANGED, gathering.warnings())
    if dataset is None:
        return replace(result, added=[])
    result = replace(result, dataset=dataset.slug)
    if dataset.state == Dataset.State.DRAFT:
        return _go_live(dataset, result, gathering, order)
    if not part.dataset and dataset.pk not in selectors.lineage(part.kind):
        undone = Message(
            "These files are loaded as {name}, which is not on the site. To put it there, "
            "activate it in the admin panel or run `popclock activate {name} --kind {kind}`.",
            name=dataset.slug,
            kind=part.kind,
        )
        result.findings.append(Finding(Severity.WARNING, undone))
    return replace(result, added=[])


def _result(gathering: Gathering, outcome: Outcome, findings: list[Finding]) -> Result:
    part = gathering.part
    known = selectors.checksums_on_site(part.kind, part.dataset)
    files = [
        {"name": each.name, "url": each.url, "sha256": each.sha256, "new": each.sha256 not in known}
        for each in gathering.files
    ]
    files += [{"name": e.name, "url": e.url, "sha256": None, "new": True} for e in gathering.unseen]
    return Result(
        part=part.name,
        title=part.title,
        outcome=outcome,
        kind=part.kind,
        added=gathering.titles_beyond(known),
        left_out=gathering.left_out,
        files=files,
        findings=findings,
    )
