"""Registers sets of areas as a kind of dataset."""

from collections.abc import Iterable, Sequence

from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.readers.source import Source
from projections.towns.areas.models import MetropolitanSet


def _prepare(job: Job) -> Prepared:
    from projections.towns.areas.services import load_area_files  # a server need not import it

    return load_area_files(job)


def _recognises(sources: Sequence[Source]) -> Iterable[bool]:
    from projections.towns.areas.services import are_sets_of_areas

    return are_sets_of_areas(sources)


register_kind(Kind(name=MetropolitanSet.KIND, prepare=_prepare, recognises=_recognises))
