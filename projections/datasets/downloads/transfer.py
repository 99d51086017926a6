"""What downloads over HTTP and FTP share: limits, failures, and the checks of a reply's bytes."""

import gzip
import io
import json
import re
import struct
import time
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field

from projections.messages import Message, Refusal
from projections.readers.source import MEGABYTE, check_file_size

MAX_BYTES = 100 * MEGABYTE
SILENCE_SECONDS = 20.0  # to connect, and between two pieces of a reply
FILE_SECONDS = 300.0  # for one attempt at one file, however steadily it drips

TOO_SLOW = Message("The server took too long.")
CUT_SHORT = Message("The reply was cut short.")


class PassingFault(Refusal):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: Message, *, pause: float = 0) -> None:
        super().__init__("{cause}", cause=cause)
        self.pause = pause  # seconds that the server asked for
        self.timed_out = cause == TOO_SLOW and not isinstance(self, Unreachable)


class Unreachable(PassingFault):
    """No connection to the server could be made."""


def connection_failed(error: BaseException) -> Message:
    """Word a network error."""
    return Message("The connection failed ({error}).", error=(str(error) or repr(error))[:200])


@dataclass(frozen=True, slots=True)
class Request:
    """How to ask for one address."""

    version: str = ""  # of the copy at hand; the same version is not sent again
    progress: Callable[[float], None] = lambda fraction: None
    patience: float = 1  # multiplies the wait for a reply that takes long to compute
    max_bytes: int | None = None

    @property
    def limit(self) -> int:
        """Return the most bytes that the reply may have."""
        return self.max_bytes or MAX_BYTES


@dataclass(frozen=True, slots=True)
class Reply:
    """What a server sent. `content` is None where it still has the version that was asked about."""

    content: bytes | None = field(repr=False)
    version: str = ""  # its ETag or date of change, if it has one
    measured: bool = True  # whether the server said where it ends, so that a cut would show


class Receiver:
    """Gathers the pieces of a reply within the limits of size and time."""

    def __init__(self, request: Request, expected: int) -> None:
        check_file_size(expected, request.limit)
        self.content = bytearray()
        self._request, self._expected = request, expected
        self._deadline = time.monotonic() + FILE_SECONDS

    def add(self, piece: bytes) -> None:
        self.content += piece
        check_file_size(len(self.content), self._request.limit)
        if time.monotonic() > self._deadline:
            raise PassingFault(TOO_SLOW)
        self._request.progress(min(len(self.content) / self._expected, 1) if self._expected else 0)


_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*<[!?a-zA-Z]")
_JSON = re.compile(rb"(?:\xef\xbb\xbf)?\s*[\[{]")
_XLS = b"\xd0\xcf\x11\xe0"
_FREE_SECTOR = b"\xff"


def gunzip(content: bytes, limit: int) -> bytes:
    """Unpack gzip within a limit, whatever the headers said: IBGE's API sends it unasked."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1)
    except (EOFError, OSError, zlib.error):
        raise PassingFault(CUT_SHORT) from None
    check_file_size(len(content), limit)
    return content


def is_web_page(content: bytes) -> bool:
    """Tell whether these bytes begin as HTML or XML does."""
    return bool(_MARKUP.match(content))


def check_not_web_page(content: bytes) -> None:
    """Refuse an error page or a bot challenge, which servers also send with the status 200."""
    if is_web_page(content):
        raise Refusal("The server sent a web page in place of the file.")


def is_cut_short(content: bytes) -> bool:
    """Tell whether a file lacks the end that its format calls for."""
    if content.startswith(b"PK"):
        return not zipfile.is_zipfile(io.BytesIO(content))
    if content.startswith(_XLS):
        return len(content) < _xls_size(content)
    if _JSON.match(content):
        try:
            json.loads(content, object_pairs_hook=len)  # builds no objects
        except (ValueError, RecursionError):
            return True
    if is_web_page(content):
        return b"<html" in content[:1000].lower() and b"</html" not in content.lower()
    return not content


def _xls_size(content: bytes) -> int:
    """Return the least size of a compound file, from the sectors that its table marks as used."""
    if len(content) < 512:
        return 512
    size = 4096 if content[30] == 12 else 512
    last = 0
    for index, sector in enumerate(struct.unpack_from("<109i", content, 76)):
        if sector >= 0:
            table = content[(sector + 1) * size : (sector + 2) * size]
            used = (len(table.rstrip(_FREE_SECTOR)) + 3) // 4
            last = max(last, sector, index * size // 4 + used - 1 if used else 0)
    return (last + 2) * size
