"""Registers ages, births and deaths by municipality as a kind of dataset, and with the gate."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from projections.datasets.gate import Public, public_part
from projections.datasets.kinds import Job, Kind, Prepared, register_kind
from projections.messages import Message
from projections.readers.source import Source
from projections.towns.ages.models import TownTables
from projections.towns.ages.selectors import codes_by_year
from projections.towns.ages.tables import MEASURE_NAMES

# The services are imported when they are called, since a server need not import the readers.


def _prepare(job: Job) -> Prepared:
    from projections.towns.ages.services import load_town_files

    return load_town_files(job)


def _apply(dataset: TownTables) -> None:
    from projections.towns.ages.services import keep_live_tables

    keep_live_tables(dataset)


def _recognises(sources: Sequence[Source]) -> Iterable[bool]:
    from projections.towns.ages.reading import are_town_tables

    return are_town_tables(sources)


register_kind(Kind(name=TownTables.KIND, prepare=_prepare, apply=_apply, recognises=_recognises))


@public_part
def _live_tables(at: datetime) -> Public:
    """Return which towns have tables. One that is official may not give way to one that is not."""
    holdings = {
        Message("{what}, {year}", what=MEASURE_NAMES[measure], year=year): codes
        for (measure, year), codes in codes_by_year().items()
    }
    for (_, year), codes in codes_by_year(official=True).items():
        holdings[Message("Official figures by sex and age, {year}", year=year)] = codes
    return Public(holdings=holdings)
