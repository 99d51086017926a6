"""A file as the user handed it over."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from projections.messages import Refusal
from projections.readers.files.limits import MAX_FILE_BYTES, check_file_size


@dataclass(frozen=True, slots=True)
class Source:
    """The name only labels findings: what a file is, is told from its content."""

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
