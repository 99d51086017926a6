"""Downloads a publisher's files and listings one at a time, with pauses and further attempts."""

import re
import time
from dataclasses import replace
from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

from projections.datasets.downloads.over_ftp import get_over_ftp
from projections.datasets.downloads.over_http import get_over_http
from projections.datasets.downloads.routes import Route, route_to
from projections.datasets.downloads.transfer import (
    CUT_SHORT,
    PassingFault,
    Reply,
    Request,
    Unreachable,
    gunzip,
    is_cut_short,
    is_web_page,
)
from projections.messages import Message, Refusal
from projections.readers.source import MEGABYTE

_NAME = re.compile(r"\w[\w .,()+-]{0,200}/?")


def names_in(listing: bytes, *addresses: str) -> list[str]:
    """Return the names in an HTML or FTP listing of the folder that is at these addresses.

    A link to anywhere else, such as another host, is left out. Callers add a name to the folder's
    own address, so a listing can never lead a download elsewhere.
    """
    text = listing.decode(errors="replace")
    if is_web_page(listing):
        parser = _Links()
        parser.feed(text)
        names = [_child(link, folder) for link in parser.links for folder in addresses]
    else:
        names = [line.strip().rstrip("/").rpartition("/")[2] for line in text.splitlines()]
    return sorted({name.rstrip("/") for name in names if _NAME.fullmatch(name)})


def _child(link: str, folder: str) -> str:
    """Return the rest of a link's path within the folder, or nothing."""
    try:
        target, base = urlsplit(urljoin(folder, link.strip())), urlsplit(folder)
    except ValueError:
        return ""
    inside = target.hostname == base.hostname and target.path.startswith(base.path)
    return unquote(target.path.removeprefix(base.path)) if inside else ""


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.links: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a" and (link := dict(attrs).get("href")):
            self.links.append(link)

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        """Skip `<![`, on which the standard parser fails an assertion unless it knows the word."""
        return i + 3


PAUSES = (1.0, 3.0)  # seconds before the second and the third attempt
LONGEST_PAUSE = 60.0  # seconds, whatever a server asks for
_MAX_LISTING_BYTES = 2 * MEGABYTE


class DownloadFailed(Refusal):
    """An address that could not be downloaded, with the cause."""

    def __init__(self, url: str, cause: Message) -> None:
        failure = Message("{url} could not be downloaded. {cause}", url=url, cause=cause)
        super().__init__("{cause}", cause=failure)


class Downloader:
    """The downloads of one run. A server that cannot be reached is not waited for twice."""

    def __init__(self) -> None:
        self._unreachable: dict[str, Message] = {}

    def get(self, url: str, request: Request | None = None) -> Reply:
        """Download an address, or raise `DownloadFailed`."""
        route = None
        try:
            route = route_to(url)
            return self._persist(route, request or Request())
        except Refusal as refusal:
            cause = refusal.message
            if route and route.mirrored:
                cause = Message("{cause} The mirror is {server}.", cause=cause, server=route.server)
            raise DownloadFailed(url, cause) from None

    def names(self, folder: str) -> list[str]:
        """Return the names in a folder, whose address ends in a slash."""
        listing = self.get(folder, Request(max_bytes=_MAX_LISTING_BYTES)).content or b""
        if names := names_in(listing, folder, route_to(folder).url):
            return names
        raise DownloadFailed(folder, Message("The reply is not a list of files."))

    def _persist(self, route: Route, request: Request) -> Reply:
        if cause := self._unreachable.get(route.server):
            raise Unreachable(cause)
        for attempt, pause in enumerate(PAUSES, start=1):
            try:
                return _attempt(route, request)
            except PassingFault as fault:
                # A long wait counts as several attempts, so that any stall costs about the same.
                if fault.timed_out and attempt * request.patience > len(PAUSES):
                    raise
                time.sleep(min(max(pause, fault.pause), LONGEST_PAUSE))
        try:
            return _attempt(route, request)
        except Unreachable as fault:
            self._unreachable[route.server] = fault.message
            raise


def _attempt(route: Route, request: Request) -> Reply:
    get = get_over_ftp if route.parts.scheme == "ftp" else get_over_http
    reply = get(route, request)
    if reply.content is None or route.packed:
        return reply
    content = gunzip(reply.content, request.limit)
    if not reply.measured and is_cut_short(content):
        raise PassingFault(CUT_SHORT)
    return replace(reply, content=content)
