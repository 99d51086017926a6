"""Instants as users write them, and as Unix seconds."""

import math
import re
import time
from datetime import datetime, timedelta, timezone
from functools import lru_cache

from projections.messages import Refusal
from projections.methods.months import TimeBasis, month_of, month_start

_DAY_FIRST = re.compile(
    r"(\d{1,2})/(\d{1,2})/(\d{4})(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d))?)?", re.ASCII
)
_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:-(\d\d))?", re.ASCII)
# A "+" that was not escaped in a query string arrives as a space.
_LOST_PLUS = re.compile(r"([T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) (\d\d(?::?\d\d)?)$", re.ASCII)
_YEARS = range(1000, 9000)


@lru_cache
def clock_time(basis: TimeBasis) -> timezone:
    return timezone(timedelta(seconds=basis.utc_offset))


def to_datetime(instant: int, basis: TimeBasis) -> datetime:
    return datetime.fromtimestamp(instant, clock_time(basis))


@lru_cache(maxsize=256)
def format_instant(instant: int, basis: TimeBasis) -> str:
    return to_datetime(instant, basis).isoformat()


def parse_instant(text: str, basis: TimeBasis) -> int:
    """Read ISO 8601 or `dd/mm/yyyy [hh:mm[:ss]]` to the second; clock time if it has no offset."""
    text = text.strip()
    try:
        moment = _parse(text.upper(), clock_time(basis))
        if moment.year not in _YEARS:
            raise ValueError(text)
    except ValueError:
        raise Refusal(
            "“{text}” is not a date that exists. Write it as 2030-07-01T12:00 or 01/07/2030 12:00.",
            text=text[:60],
        ) from None
    return math.floor(moment.replace(microsecond=0).timestamp())


def instant_or_now(text: str | None, basis: TimeBasis) -> int:
    return parse_instant(text, basis) if text else int(time.time())


def parse_period(text: str, basis: TimeBasis) -> tuple[int, int]:
    """Return the first and last second of a year (`2030`), a month (`2030-07`) or one instant."""
    start = parse_instant(text, basis)
    match = _YEAR_OR_MONTH.fullmatch(text.strip())
    if not match:
        return start, start
    following = month_of(start, basis.utc_offset) + (1 if match[2] else 12)
    return start, month_start(following, basis.utc_offset) - 1


def _parse(text: str, zone: timezone) -> datetime:
    if match := _DAY_FIRST.fullmatch(text):
        day, month, year, hour, minute, second = (int(part or 0) for part in match.groups())
        return datetime(year, month, day, hour, minute, second, tzinfo=zone)
    if match := _YEAR_OR_MONTH.fullmatch(text):
        return datetime(int(match[1]), int(match[2] or 1), 1, tzinfo=zone)
    moment = datetime.fromisoformat(_LOST_PLUS.sub(r"\1+\2", text))
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)
