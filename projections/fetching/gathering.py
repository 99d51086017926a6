"""Gathers a part's files from its publisher, turning to another source for each that fails."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import unquote

from django.utils import timezone

from projections.datasets.downloads.client import Downloader, DownloadFailed
from projections.datasets.downloads.routes import route_to
from projections.datasets.downloads.transfer import Request, check_not_web_page
from projections.datasets.kinds import Files, Job, Prepared, Progress, part_of
from projections.datasets.loading import prepare_load
from projections.datasets.models import Fetched
from projections.fetching.needs import Folder, Need, Option, Part, Remote
from projections.fetching.selectors import (
    checksums_on_site,
    kept_addresses,
    kept_copy,
    last_fetched_load,
)
from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.readers.source import MEGABYTE, Source

_MAX_JSON_BYTES = 5 * MEGABYTE  # of a reply that only says where the data is


class Publisher:
    """Finds and downloads the files of one part. It is that part's `Finder`."""

    def __init__(self, downloader: Downloader) -> None:
        self._downloader = downloader
        self._folders: dict[str, Folder] = {}
        self._replies: dict[str, Any] = {}
        self.unlisted: list[Message] = []  # why folders could not be read
        self.unchecked: list[Message] = []  # why kept copies could not be compared

    def folder(self, url: str, *, quiet: bool = False) -> Folder:
        if url not in self._folders:
            try:
                self._folders[url] = Folder(url, self._downloader.names(url))
            except DownloadFailed as failure:
                kept = {unquote(each[len(url) :].partition("/")[0]) for each in kept_addresses(url)}
                self._folders[url] = Folder(url, sorted(kept), failure.message)
        folder = self._folders[url]
        if folder.failure and not quiet:
            self.unlisted.append(folder.failure)
        return folder

    def json(self, url: str) -> Any:
        if url not in self._replies:
            content = self._downloader.get(url, Request(max_bytes=_MAX_JSON_BYTES)).content
            try:
                self._replies[url] = json.loads(content or b"")
            except (ValueError, RecursionError):
                raise DownloadFailed(url, Message("The reply is not JSON.")) from None
        return self._replies[url]

    def has(self, remote: Remote) -> bool:
        return remote.url in kept_addresses(remote.url)

    def file(self, remote: Remote, progress: Progress) -> Fetched:
        """Return a file: the kept copy, unless the server has another."""
        kept = kept_copy(remote.url)
        if kept and remote.dated and not kept.version:
            return kept
        step = Message("Downloading {file}", file=remote.name)
        progress(0, step)
        version = kept.version if kept else ""
        request = Request(version, lambda fraction: progress(fraction, step), remote.patience)
        try:
            return self._download(remote, request, kept)
        except DownloadFailed as failure:
            if kept is None:
                raise
            self.unchecked.append(failure.message)
            return kept

    def _download(self, remote: Remote, request: Request, kept: Fetched | None) -> Fetched:
        reply = self._downloader.get(remote.url, request)
        if kept and reply.content in (None, kept.content):
            return replace(kept, version=reply.version)
        try:
            check_not_web_page(reply.content or b"")
        except Refusal as refusal:
            raise DownloadFailed(remote.url, refusal.message) from None
        return Fetched(
            remote.name,
            reply.content or b"",
            url=remote.url,
            mirrored=route_to(remote.url).mirrored,
            version=reply.version,
            fetched_at=timezone.now(),
        )


@dataclass(slots=True)
class _Slot:
    """A need, and how far its options have been tried."""

    need: Need
    options: Iterator[Option]
    files: list[Fetched] = field(default_factory=list)
    unseen: list[Remote] = field(default_factory=list)  # new, and not downloaded by a check
    failures: list[Message] = field(default_factory=list)

    @property
    def met(self) -> bool:
        return bool(self.files or self.unseen)


class Gathering:
    """The files of one part. With `peek`, those that are plainly new are only named."""

    def __init__(
        self, part: Part, downloader: Downloader, progress: Progress, *, peek: bool = False
    ) -> None:
        self.part, self._progress, self._peek = part, progress, peek
        self._publisher = Publisher(downloader)
        progress(0, Message("Looking for the files"))
        self._on_site = checksums_on_site(part.kind, part.dataset) if part.incremental else set()
        slots = [_Slot(need, iter(need.options)) for need in part.needs(self._publisher)]
        self._slots = [slot for slot in slots if not slot.need.instead_of]
        self._spare = [slot for slot in slots if slot.need.instead_of]
        for index, slot in enumerate(self._slots):
            count = len(self._slots)
            self._fill(slot, part_of(progress, index / count, (index + 1) / count))
        self._check_enough()

    @property
    def files(self) -> list[Fetched]:
        return [file for slot in self._slots for file in slot.files]

    @property
    def to_load(self) -> list[Fetched]:
        return [file for slot in self._slots for file in self._to_load(slot)]

    @property
    def unseen(self) -> list[Remote]:
        return [remote for slot in self._slots for remote in slot.unseen]

    @property
    def left_out(self) -> list[Message]:
        return [slot.need.title for slot in self._slots if not slot.met]

    def titles_beyond(self, checksums: set[str]) -> list[Message]:
        """Return the titles of the needs that have a file with none of these checksums."""
        return [
            slot.need.title
            for slot in self._slots
            if slot.unseen or any(file.sha256 not in checksums for file in slot.files)
        ]

    def check_compared(self, *, listings: bool = True) -> None:
        """Refuse to call the kept copies current if the publisher could not be asked."""
        causes = self._publisher.unchecked or (self._publisher.unlisted if listings else [])
        if causes:
            unknown = Message("It is not known whether there is newer data. What is loaded stays.")
            raise Rejected([Finding(Severity.ERROR, each) for each in (causes[0], unknown)])

    def warnings(self) -> list[Finding]:
        """Return a warning for each source that failed."""
        said = [
            Message(
                "A folder could not be listed, so newer files may be missed. {cause}", cause=each
            )
            for each in self._publisher.unlisted[:1]
        ]
        said += [
            Message("The copy fetched earlier was used. {cause}", cause=each)
            for each in self._publisher.unchecked[:1]
        ]
        for slot in filter(lambda slot: slot.failures, self._slots):
            what, cause = slot.need.title, slot.failures[0]
            said.append(
                Message("Another source was used for: {what}. {cause}", what=what, cause=cause)
                if slot.met
                else Message("This was left out: {what}. {cause}", what=what, cause=cause)
            )
        if self.left_out:
            said.append(self.part.by_hand)
        return [Finding(Severity.WARNING, each) for each in said]

    def try_load(self, job: Job) -> tuple[Job, Prepared] | None:
        """Check the files as an upload's are. If some are refused, replace them and return None."""
        stated = {
            file.name: {"kind": slot.need.kind, "source": slot.need.publisher}
            for slot in self._slots
            for file in self._to_load(slot)
            if slot.need.kind
        }
        job = replace(job, files=self._by_role(), options={**job.options, "stated": stated})
        try:
            prepared = prepare_load(job)
        except Refusal as refusal:
            whole = Finding(Severity.ERROR, refusal.message)
            self._replace(refusal.errors if isinstance(refusal, Rejected) else [whole])
            return None
        return job, replace(prepared, findings=[*self.warnings(), *prepared.findings])

    def _by_role(self) -> Files:
        files: dict[str, list[Source]] = {}
        for slot in self._slots:
            files.setdefault(slot.need.role, []).extend(self._to_load(slot))
        return files

    def _to_load(self, slot: _Slot) -> list[Fetched]:
        return [file for file in slot.files if file.sha256 not in self._on_site]

    def _fill(self, slot: _Slot, progress: Progress) -> None:
        """Take the next option that can be downloaded whole."""
        slot.files = []
        while True:
            try:
                if (option := next(slot.options, None)) is None:
                    return
                if self._peek and any(map(self._is_plainly_new, option)):
                    slot.unseen = list(option)
                    return
                share = 1 / len(option)
                slot.files = [
                    self._publisher.file(each, part_of(progress, n * share, (n + 1) * share))
                    for n, each in enumerate(option)
                ]
                return
            except Refusal as refusal:
                slot.failures.append(refusal.message)

    def _is_plainly_new(self, remote: Remote) -> bool:
        """Tell whether a file is not kept, and is not a guess that an earlier fetch found wrong."""
        tried = not remote.listed and last_fetched_load(self.part.name)
        return not (tried or self._publisher.has(remote))

    def _replace(self, errors: list[Finding]) -> None:
        """Move on from the files that the errors name, or else from the last optional one."""
        filled = [slot for slot in self._slots if self._to_load(slot)]
        blamed = [(slot, cause) for slot in filled if (cause := _blame(slot.files, errors))]
        if not blamed:
            optional = [slot for slot in filled if not slot.need.required]
            slot = (optional or filled)[-1]
            blamed = [(slot, _refused(slot.files[0], errors[0]))]
            slot.options = iter(())  # nothing says that another source would do better
        for slot, cause in blamed:
            slot.failures.append(cause)
            self._fill(slot, lambda fraction, step: self._progress(1, step))
        self._check_enough()

    def _check_enough(self) -> None:
        """Turn to the spare needs that are now wanted, and refuse if too little is at hand."""
        met = {slot.need for slot in self._slots if slot.met}
        for slot in [slot for slot in self._spare if met.isdisjoint(slot.need.instead_of)]:
            self._spare.remove(slot)
            self._slots.append(slot)
            self._fill(slot, self._progress)
        lacking = [slot for slot in self._slots if slot.need.required and not slot.met]
        if not lacking and not any(slot.met and slot.need.suffices for slot in self._slots):
            lacking = [slot for slot in self._slots if not slot.met]
        if lacking:
            causes = dict.fromkeys(cause for slot in lacking for cause in slot.failures[:1])
            raise Rejected([Finding(Severity.ERROR, each) for each in causes])


def _blame(files: list[Fetched], errors: list[Finding]) -> Message | None:
    """Word the first error that is in one of these files, or in a member of such an archive."""
    for error in errors:
        for file in files:
            if error.file.partition("/")[0] == file.name:
                return _refused(file, error)
    return None


def _refused(file: Fetched, error: Finding) -> Message:
    cause = error.message
    if where := ", ".join(filter(None, (error.sheet, error.cell))):
        cause = Message("{where}: {cause}", where=where, cause=cause)
    return Message("{url} could not be loaded. {cause}", url=file.url, cause=cause)
