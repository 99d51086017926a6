"""A town's or area's ages in whole people, shaped like a revision's tables."""

from typing import Any

from projections.tables import Table
from projections.towns.ages import estimates


def town_tables(*arguments: Any) -> tuple[Table, Table]:
    return estimates.town_tables(*arguments)[:2]
