"""The UN's edition that is bundled, and how the files of any edition are told from others."""

import gzip
import io
import re
import zlib
from typing import IO, NamedTuple, cast

from projections.clocks.revision import Citation
from projections.geography import WORLD
from projections.readers.source import Source
from projections.revisions.bundle import BundledRevision

PUBLISHER = "United Nations, Department of Economic and Social Affairs, Population Division"
SITE = "https://population.un.org/wpp/"
FILES = (
    "WPP{year}_Demographic_Indicators_Medium.csv.gz",
    "WPP{year}_PopulationByAge5GroupSex_Medium.csv.gz",
    "WPP{year}_TotalPopulationBySex.csv.gz",
)


def citation(year: int | None) -> Citation:
    return Citation(f"World Population Prospects {year or ''}".strip(), PUBLISHER, SITE)


UN_2024 = BundledRevision(
    "un-2024", "UN WPP 2024", (2024, 2044), FILES[0].format(year=2024), citation(2024), WORLD
)
WORLD_PEAK = (2084, 10_300_000_000)
"""The year and size of the world's peak in that edition, which lies beyond the bundled curve."""


def unpacked(source: Source) -> IO[bytes]:
    stream = io.BytesIO(source.content)
    packed = source.content.startswith(b"\x1f\x8b")
    return cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if packed else stream


class Header(NamedTuple):
    """The row that names the columns, and how the file was saved."""

    names: list[str]
    skipped: int  # rows above it
    separator: str
    decimal: str


def header_of(source: Source) -> Header | None:
    """Return the header of one of the UN's CSV files, as published or as a spreadsheet saved it."""
    try:
        head = unpacked(source).read(10_000).decode("utf-8-sig", "replace")
    except (EOFError, OSError, zlib.error):
        return None
    for skipped, line in enumerate(head.splitlines()[:10]):
        for separator in ",;\t":
            names = [name.strip(' "') for name in line.split(separator)]
            if {"LocID", "Variant", "Time"} <= set(names):
                commas = separator != "," and re.search(r"\d,\d", head.partition(line)[2])
                return Header(names, skipped, separator, "," if commas else ".")
    return None


def is_un_file(source: Source) -> bool:
    return header_of(source) is not None
