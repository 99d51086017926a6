"""Calendar months as whole numbers, `year * 12 + month - 1`, and instants as Unix seconds."""

import time
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from projections.tables import Ints

DAY = 86_400
YEAR = 365.25 * DAY  # a mean one
_EPOCH_MONTH = 1970 * 12
_EPOCH_DAY = date(1970, 1, 1).toordinal()


class TimeBasis(NamedTuple):
    """The zone and the day on which a revision's yearly figures stand."""

    utc_offset: int = 0  # seconds; fixed, because summer time would skip and repeat hours
    reference_month: int = 6  # a year's figure stands this many months after its 1 January

    def month_of_figure(self, year: int) -> int:
        """Return the month at whose start the year's figure stands."""
        return year * 12 + self.reference_month

    def instant_of_figure(self, year: int) -> int:
        return month_start(self.month_of_figure(year), self.utc_offset)


_CUSTOMARY = {"BR": TimeBasis(utc_offset=-3 * 3600), "PT": TimeBasis(reference_month=12)}


def customary_basis(scope: str) -> TimeBasis:
    """Return the basis on which a country's office publishes: else the UN's, 1 July in UTC."""
    return _CUSTOMARY.get(scope, TimeBasis())


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def month_start(month: int, utc_offset: int) -> int:
    """Return the instant of 00:00:00 on the month's first day, in clock time."""
    return _start_in_utc(month) - utc_offset


@lru_cache(maxsize=4096)
def _start_in_utc(month: int) -> int:
    return (first_day(month).toordinal() - _EPOCH_DAY) * DAY


def month_starts(months: Ints, utc_offset: int) -> Ints:
    seconds = (months - _EPOCH_MONTH).astype("datetime64[M]").astype("datetime64[s]")
    return seconds.astype(np.int64) - utc_offset


def month_of(instant: int, utc_offset: int) -> int:
    moment = time.gmtime(instant + utc_offset)
    return moment.tm_year * 12 + moment.tm_mon - 1
