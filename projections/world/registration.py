"""Registers the reader of the UN's files, and the edition of 2024 as bundled data."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from projections.datasets.activation import activate_bundled
from projections.datasets.kinds import Progress
from projections.datasets.setup import bundled_part
from projections.readers.source import Source
from projections.revisions.adapters import register_adapter
from projections.revisions.services import install_bundled
from projections.world.edition import UN_2024, is_un_file

if TYPE_CHECKING:
    from projections.revisions.reading.result import RevisionTables


def _read(sources: Sequence[Source], progress: Progress) -> "RevisionTables | None":
    if not any(map(is_un_file, sources)):
        return None
    from projections.world.un_files import read_un_files  # a server need not import pandas

    return read_un_files(sources, progress)


register_adapter(_read)


@bundled_part("un-2024")
def install_un_2024() -> None:
    activate_bundled(install_bundled(UN_2024))
