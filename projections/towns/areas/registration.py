"""Registers metropolitan regions as a kind of dataset."""

from collections.abc import Iterable, Sequence

from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.readers.source import Source
from projections.towns.areas.models import MetropolitanSet


def _prepare(job: Job) -> Prepared:
    from projections.towns.areas.services import load_region_files  # a server need not import it

    return load_region_files(job)


def _recognises(sources: Sequence[Source]) -> Iterable[bool]:
    from projections.towns.areas.listing import is_list_of_regions

    return map(is_list_of_regions, sources)


register_kind(Kind(name=MetropolitanSet.KIND, prepare=_prepare, recognises=_recognises))
