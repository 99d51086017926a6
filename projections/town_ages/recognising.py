"""Which of the files given to `popclock municipalities` hold ages, births or deaths."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

from projections.municipalities.selectors import load_municipalities, stored_names
from projections.readers.loading.dbase import is_dbase
from projections.readers.reading import Reading
from projections.readers.source import Source
from projections.town_ages.contents import Content, contents
from projections.town_ages.pyramids import pyramids
from projections.town_ages.reading import BY_SEX_AND_AGE


def are_town_tables(sources: Sequence[Source]) -> list[bool]:
    """Judge several files at a time, so that some are read while others' workbooks are opened."""
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(is_town_table, sources, repeat(stored_names())))


def is_town_table(source: Source, known: Mapping[str, str] | None = None) -> bool:
    """Tell whether a file has people by sex and age, or has births or deaths and no people.

    A table of totals with only some ages beside them is one of totals.
    """
    reading = Reading([source], known=known)
    reading.leave_open()
    held = contents(reading).get(source, set())
    if Content.AGES_BY_SEX not in held:
        return bool(held) and held <= {Content.BIRTHS, Content.DEATHS}
    if Content.POPULATION not in held:
        return True
    found = reading.select(BY_SEX_AND_AGE)
    return bool(reading.report.failed or pyramids(found, reading.report))


def tables_for_clocks(sources: Sequence[Source], *, asked: bool) -> list[Source]:
    """Return the tables of ages whose totals should also be fitted as clocks.

    They are if a fit was `asked` for, if they have several years, or if most of their towns have
    no clock. DATASUS's never are: it publishes them in dBase, and their totals are not official.
    """
    reading = Reading([each for each in sources if not _is_dbase(each)], known=stored_names())
    reading.leave_open()
    aged = [source for source, held in contents(reading).items() if Content.AGES in held]
    years = pyramids(reading.select(BY_SEX_AND_AGE, reading.files_of(aged)), reading.report)
    if not years:
        return []
    codes, clocks = years[0].codes, load_municipalities()
    if asked or len(years) > 1 or 2 * sum(code in clocks for code in codes) < len(codes):
        return aged
    return []


def _is_dbase(source: Source) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            return any(name.lower().endswith(".dbf") for name in archive.namelist())
    except zipfile.BadZipFile:
        return is_dbase(source.content)
