"""The register of the kinds of dataset. Each feature adds its own, so this package imports none."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import not_
from typing import Any

from projections.datasets.models import Dataset
from projections.messages import Finding, Message
from projections.readers.source import Source

Files = Mapping[str, Sequence[Source]]
"""A load's files by their role, which is the name of the form's field."""

Progress = Callable[[float, Message], None]
"""Hears the fraction of a load that is done, and the step that it is at."""


def ignore_progress(fraction: float, step: Message) -> None:
    """Report nothing, for a load that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress of a stage that takes the whole from `start` to `end`."""
    return lambda fraction, step: progress(start + (end - start) * fraction, step)


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """A request to load files as a dataset."""

    kind: str
    name: str
    files: Files
    actor: str
    options: Mapping[str, Any] = field(default_factory=dict)  # must fit in JSON
    draft: bool = False
    progress: Progress = ignore_progress

    @property
    def sources(self) -> list[Source]:
        return [source for sources in self.files.values() for source in sources]


@dataclass(frozen=True, slots=True)
class Prepared:
    """A load that is read, checked and computed, and has written nothing yet."""

    store: Callable[[], Dataset]  # called in the load's one transaction
    findings: list[Finding] = field(default_factory=list)
    report: dict[str, Any] = field(default_factory=dict)  # JSON, for the preview
    summary: str = ""  # what was read, as a command prints it


@dataclass(frozen=True, slots=True, kw_only=True)
class Kind:
    """How one kind of dataset is loaded."""

    name: str  # its model's `KIND`
    prepare: Callable[[Job], Prepared]
    # Rebuilds a dataset on top of whatever is live, under the lock, just before it first goes live.
    # A draft that `amends` another writes into that one.
    apply: Callable[[Any], None] | None = None
    # Tells by content which of the files given to `popclock municipalities` are of this kind.
    recognises: Callable[[Sequence[Source]], Iterable[bool]] | None = None


KINDS: dict[str, Kind] = {}


def register_kind(kind: Kind) -> None:
    """Make a kind loadable. A feature calls this from its `registration` module."""
    KINDS[kind.name] = kind


def sort_by_kind(sources: Iterable[Source], default: str) -> dict[str, list[Source]]:
    """Group files by the first kind that recognises each. The default kind's come first."""
    groups: dict[str, list[Source]] = {default: list(sources)}
    for kind in KINDS.values():
        if kind.recognises and (rest := groups[default]):
            own = list(kind.recognises(rest))
            groups[kind.name] = list(compress(rest, own))
            groups[default] = list(compress(rest, map(not_, own)))
    return {name: files for name, files in groups.items() if files}
