"""How the numbers reach people: sockets, the API, pages, commands, and the two functions here.

They read the same data folder as the commands, and need no server. What cannot be given raises a
`ValueError` that says why.
"""

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["population", "table"]


def population(
    place: str | int,
    at: str | date | None = None,
    *,
    revision: str | None = None,
    method: str | None = None,
) -> int:
    """Return a place's count now, or at a date or an instant such as `2025-07-01T12:00`."""
    from popclock.features.table import library

    return library.population(str(place), at, revision, method)


def table(
    places: str | int | Iterable[str | int] | None = None,
    *,
    within: str | Iterable[str] | None = None,
    years: int | Iterable[int] | None = None,
    by: str | Iterable[str] | None = None,
    ages: str | Iterable[str | int] | None = None,
    sum: bool = False,  # noqa: A002
    revision: str | None = None,
) -> "DataFrame":
    """Return the people of some places on 1 July, as `popclock table` writes them.

    `within` gives a place's towns or countries, in place of `places`. `years` is this year by
    default. `by` has "sex", "age" or both, and `ages` has bands such as "0-3", "4-5" and "15+".
    `sum` adds the places up into one.
    """
    from popclock.features.table import library

    return library.table(
        places=places,
        within=within,
        years=years,
        by=by,
        ages=ages,
        summed=sum,
        revision=revision,
    )
