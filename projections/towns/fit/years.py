"""Which years the clocks pass through, and between which two their trends are drawn."""

import re
from collections.abc import Collection, Sequence

from projections.clocks.shares import CENSUS_DAYS, SHORTEST_TREND, base_census, default_years
from projections.messages import Message, Refusal


def parse_years(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{4})\s*[-–,;/ ]\s*(\d{4})\s*", text, re.ASCII)
    if not found or found[1] == found[2]:
        raise Refusal("“{text}” is not two different years, such as 2010,2024.", text=text[:60])
    first, last = sorted(map(int, found.groups()))
    return first, last


def default_knots(years: Sequence[int], censuses: Collection[int]) -> tuple[list[int], int]:
    """Return the knots among the years, and the base. `censuses` are those of the years that are.

    The knots are the base, each census year before it, and each year after the latest census. That
    census is no knot while later estimates are loaded, which correct it for undercount, and it
    supersedes the estimates before it.
    """
    base, last = default_years(years, censuses)
    known = {*CENSUS_DAYS, *censuses}
    knots = {year for year in years if year > max(known) or (year in known and year < base)}
    return sorted({base, last, *knots}), base


def check_years(years: Sequence[int], asked: Sequence[int]) -> None:
    """Refuse a year that has no figures."""
    for year in asked:
        if year not in years:
            raise Refusal(
                "The files have no municipal figures for {year}. They have {years}.",
                year=str(year),
                years=", ".join(map(str, years)),
            )


def weakness(first: int, last: int) -> Message | None:
    """Return why two years give poor trends, if they do."""
    census = str(base_census(last))
    if first == last:
        return Message(
            "The files have only {year}, so each municipality keeps its share of its UF. For "
            "trends of their own, load them together with the census of {census}.",
            year=str(last),
            census=census,
        )
    if last - first < SHORTEST_TREND:
        return Message(
            "{first} and {last} are so close that any difference of method or borders between "
            "them is carried on as a trend. A fit on {census} and {last} is much steadier.",
            first=str(first),
            last=str(last),
            census=census,
        )
    return None
