"""Registers ages, births and deaths by municipality as a kind of dataset."""

from collections.abc import Iterable, Sequence

from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.readers.source import Source
from projections.towns.ages.models import TownTables


def _prepare(job: Job) -> Prepared:
    from projections.towns.ages.services import load_town_files  # a server need not import it

    return load_town_files(job)


def _recognises(sources: Sequence[Source]) -> Iterable[bool]:
    from projections.towns.ages.reading import are_town_tables

    return are_town_tables(sources)


register_kind(Kind(name=TownTables.KIND, prepare=_prepare, recognises=_recognises))
