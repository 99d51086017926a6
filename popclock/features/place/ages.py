"""The age pyramid, which a slider moves through the years, and the demographic indicators."""

from typing import Any
from urllib.parse import quote, urlencode

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from popclock.features.towns import ages as town_ages
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.charts import Ages, Format, Line, LineChart, Pyramid
from projections.indicators import ADULT, OLD, indicators, indicators_in, old_outnumber_children
from projections.towns.ages.estimates import ages_by_year


def _pyramid(visit: Visit) -> dict[str, Any] | None:
    if visit.derived:
        return town_ages.build(visit)
    if not (known := ages_by_year(visit.revision, visit.place.code)):
        return None
    years, own = np.array([*known]), next(iter(known.values())).ages
    firsts = np.flatnonzero(own % 5 == 0)
    ages = own[firsts]
    people = np.add.reduceat([each.people for each in known.values()], firsts, axis=2)
    row = int(np.abs(years - visit.moment.year).argmin())
    year = int(years[row])
    shares = 100 * people.sum(axis=1) / people.sum(axis=(1, 2))[:, None]
    young, old = shares[:, ages < ADULT].sum(axis=1), shares[:, ages >= OLD].sum(axis=1)
    now = Ages(str(year), *people[row])
    chart = Pyramid(
        name="pyramid",
        title=gettext("Population by sex and age"),
        ages=ages,
        people=now,
        outline=now,
        largest=float(people.max()),
    )
    return {
        "chart": chart,
        "year": year,
        "first_year": int(years[0]),
        "last_year": int(years[-1]),
        "has_shares": ADULT in ages and OLD in ages,
        "young": young[row],
        "adult": 100 - young[row] - old[row],
        "old": old[row],
        "old_at_last": old[-1],
        "groups": ",".join(map(str, ages.tolist())),
        "source": _api_link(visit, "ages"),
    }


def _indicators(visit: Visit) -> dict[str, Any] | None:
    catalog, clock, year = visit.catalog, visit.clock, visit.moment.year
    if (row := indicators_in(catalog, clock, year)) is None:
        return None
    context = {
        "row": row,
        "crossover": old_outnumber_children(catalog, clock),
        "download": _api_link(visit, "indicators"),
    }
    # Each of a town's years would be a fit of its whole state.
    rows = (
        [] if visit.derived else [each for each in indicators(catalog, clock) if each.ageing_index]
    )
    if len(rows) < 2:
        return context
    years = [each.year for each in rows]
    chart = LineChart(
        name="ageing",
        title=gettext("Children and the old, as shares of the population"),
        format=Format(1, "%"),
        zero=True,
        lines=[
            Line(gettext("Under 15"), years, np.array([each.share_0_14 for each in rows])),
            Line(gettext("60 or older"), years, np.array([each.share_60_plus for each in rows])),
        ],
    )
    return context | {"chart": chart, "last_year": years[-1]}


def _api_link(visit: Visit, route: str) -> str:
    code = quote(visit.catalog.places.address(visit.place))
    return f"/api/v1/{route}/{code}?{urlencode({'revision': visit.revision.slug})}"


PYRAMID = Section("place/ages", gettext_lazy("Ages"), _pyramid, database=True)
INDICATORS = Section(
    "place/indicators", gettext_lazy("Indicators"), _indicators, folded=True, database=True
)
