"""A town's or area's ages in whole people, shaped like a revision's tables."""

from functools import reduce

import numpy as np

from projections.clocks.catalog import Catalog
from projections.clocks.clock import Clock
from projections.clocks.instants import to_datetime
from projections.messages import Uncovered
from projections.methods.clocks import Method
from projections.methods.proportional_fitting import round_keeping_total
from projections.tables import Table
from projections.towns.ages.estimates import estimates_of


def town_tables(
    catalog: Catalog, clock: Clock, year: int | None = None, method: Method | None = None
) -> tuple[Table, Table]:
    """Return males and females in one year, or in every year that is modelled.

    The groups are those of the UF's table, so that the two can be compared cell by cell.
    """
    estimates, found, refusal = estimates_of(catalog), {}, None
    if year is not None:
        years = [year]
    else:
        first = to_datetime(clock.span(method).start, clock.place.country).year
        years = estimates.years(clock.place) or [first]
    for each in years:
        try:
            found[each] = estimates.ages(clock, each, method).uf_groups
        except Uncovered as error:
            refusal = error
    if refusal and not found:
        raise refusal
    ages = reduce(np.intersect1d, (counts.ages for counts in found.values()))
    people = np.array(
        [round_keeping_total(counts.regrouped(ages).people) for counts in found.values()], float
    )
    modelled = np.array([*found])
    return Table(modelled, people[:, 0], ages), Table(modelled, people[:, 1], ages)
