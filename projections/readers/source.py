"""A file as the user handed it over."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from projections.messages import Refusal

__all__ = ["Source"]

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 200 * MEGABYTE


def check_file_size(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise Refusal("The file is larger than the limit of {limit} MB.", limit=limit // MEGABYTE)


@dataclass(frozen=True, slots=True)
class Source:
    """A file's name and bytes. The name only labels findings: its content tells what it is."""

    name: str
    content: bytes = field(repr=False)
    # Its tables, between the reading that told what it holds and the one that takes its figures.
    opened: list[Any] = field(default_factory=list, init=False, repr=False, compare=False)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @classmethod
    def from_path(cls, path: str | Path) -> "Source":
        path = Path(path)
        try:
            check_file_size(path.stat().st_size)
            with path.open("rb") as file:
                # A pipe has no size, so the limit must also bound the read.
                return cls(path.name, file.read(MAX_FILE_BYTES + 1))
        except OSError as error:
            cause = error.strerror or type(error).__name__
            raise Refusal("Cannot open {path}: {cause}.", path=str(path), cause=cause) from error
