"""How a part of the data says which files it needs, and chooses among a publisher's."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol
from urllib.parse import quote

from projections.geography import fold
from projections.messages import Message, Refusal


@dataclass(frozen=True, slots=True)
class Remote:
    """One file at its publisher."""

    url: str
    name: str
    dated: bool = False  # whether a new issue would have another address
    listed: bool = False  # whether a listing has just shown that it exists
    patience: float = 1  # multiplies the wait for a reply that takes long to compute


Option = Sequence[Remote]
"""Files that together meet a need."""


@dataclass(frozen=True, slots=True, eq=False)
class Need:
    """One table that a part wants."""

    title: Message
    # Best first, and drawn only when needed. Drawing one may raise a `Refusal`.
    options: Iterable[Option]
    required: bool = True
    suffices: bool = True  # whether it is worth loading when all the others fail
    role: str = "files"  # of its files in the job
    kind: str = ""  # what its figures are, where the address tells: a census or an estimate
    publisher: str = "IBGE"
    instead_of: Sequence["Need"] = ()  # it is wanted only if none of these is met


@dataclass(frozen=True, slots=True)
class Folder:
    """A publisher's folder. Where its listing failed, it has only the names fetched before."""

    url: str
    names: Sequence[str]
    failure: Message | None = None


class Finder(Protocol):
    """What a part may ask of the publisher, and of earlier fetches, to find its files."""

    def folder(self, url: str, *, quiet: bool = False) -> Folder:
        """Read a folder's listing, once. A failure is a warning, unless `quiet`."""

    def json(self, url: str) -> Any:
        """Download and parse a small reply, or raise a `Refusal`."""

    def has(self, remote: Remote) -> bool:
        """Tell whether a copy of this file is kept."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Part:
    """Data that is fetched and loaded as one, and apart from the rest."""

    name: str
    title: Message
    kind: str
    needs: Callable[[Finder], list[Need]]
    by_hand: Message  # what to do when it cannot be fetched
    is_loaded: Callable[[], bool]  # whether the site has this data, from whatever source
    dataset: str = ""  # the one that it adds to; with none, each load makes a new one
    incremental: bool = False  # its files stand alone, so those on the site are not read again
    options: Mapping[str, Any] = field(default_factory=dict)
    # Whether it must be previewed before it goes live, as when it would displace other data.
    needs_review: Callable[[], bool] = lambda: False


_WORKBOOKS = ("ods", "xls", "xlsx")  # twins of one issue, the last preferred
_DATE = re.compile(r"(?<!\d)(20\d\d)[_-]?(0[1-9]|1[0-2])[_-]?([0-3]\d)(?!\d)")


def remote_in(folder: Folder, name: str) -> Remote:
    """Return the file of this name in the folder."""
    return Remote(folder.url + quote(name), name, bool(issue_date(name)), listed=not folder.failure)


def issue_date(name: str) -> str:
    """Return the date in a file's name as `yyyymmdd`, or nothing: a first issue has none."""
    return max(map("".join, _DATE.findall(name)), default="")


def workbooks(names: Iterable[str], pattern: str) -> list[str]:
    """Return the workbooks whose folded names match the pattern, the latest issue first."""
    ranked = [
        (issue_date(name), _WORKBOOKS.index(ending), name)
        for name in names
        if (ending := name.rpartition(".")[2].lower()) in _WORKBOOKS
        and re.search(pattern, fold(name))
    ]
    return [name for *_, name in sorted(ranked, reverse=True)]


def issues(folder: Folder, pattern: str, usual: str = "") -> Iterator[Option]:
    """Yield each issue of a workbook, latest first. With no listing, its usual name is tried."""
    guessed = [usual] if usual and folder.failure else []
    names = workbooks({*folder.names, *guessed}, pattern)
    if not names:
        absent = Message("The folder {url} has no such file.", url=folder.url)
        raise Refusal("{cause}", cause=folder.failure or absent)
    for name in names:
        yield [remote_in(folder, name)]


def years_in(folder: Folder, stem: str) -> dict[int, str]:
    """Return the addresses of the subfolders that are called `stem` and a year, by year."""
    found = (re.fullmatch(rf"{stem}_(20\d\d)", name, re.IGNORECASE) for name in folder.names)
    return {int(each[1]): f"{folder.url}{each[0]}/" for each in found if each}
