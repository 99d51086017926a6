"""The register of readers for publishers' own files, which are tried before the general one."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from projections.datasets.kinds import Progress
from projections.readers.source import Source

if TYPE_CHECKING:
    from projections.revisions.reading.result import RevisionTables

Adapter = Callable[[Sequence[Source], Progress], "RevisionTables | None"]
"""Returns the figures of a load's files, or None where they are not its publisher's."""

ADAPTERS: list[Adapter] = []


def register_adapter(adapter: Adapter) -> None:
    ADAPTERS.append(adapter)
