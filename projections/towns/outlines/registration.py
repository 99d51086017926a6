"""Registers outlines as a kind of dataset."""

from collections.abc import Iterable, Sequence

from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.readers.source import Source
from projections.towns.outlines.models import OutlineSet


def _prepare(job: Job) -> Prepared:
    from projections.towns.outlines.services import load_outline_files

    return load_outline_files(job)


def _recognises(sources: Sequence[Source]) -> Iterable[bool]:
    from projections.towns.outlines.geojson import is_outlines

    return map(is_outlines, sources)


register_kind(Kind(name=OutlineSet.KIND, prepare=_prepare, recognises=_recognises))
