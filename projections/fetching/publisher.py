"""The publishers' servers as one fetch sees them, with the copies that earlier fetches kept."""

import json
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

from django.utils import timezone

from projections.datasets.downloads.client import Downloader, DownloadFailed
from projections.datasets.downloads.routes import route_to
from projections.datasets.downloads.transfer import Request, check_not_web_page
from projections.datasets.kinds import Progress
from projections.datasets.models import Fetched
from projections.fetching.needs import Folder, Remote
from projections.fetching.selectors import kept_addresses, kept_copy
from projections.messages import Message, Refusal
from projections.readers.source import MEGABYTE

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
