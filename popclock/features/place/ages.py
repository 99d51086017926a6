"""The age pyramid. Where the revision has the ages, a slider moves it through the years."""

from typing import Any
from urllib.parse import quote, urlencode

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from popclock.features.towns import ages as town_ages
from popclock.site.section import Section
from popclock.site.visit import Visit
from projections.charts import Ages, Pyramid
from projections.revisions.selectors import ages_of
from projections.tables import BY_SEX_AND_AGE

_ADULT, _OLD = 15, 60  # Brazilian law counts people as old from 60


def build(visit: Visit) -> dict[str, Any] | None:
    """Return the section's context, or None where the place has no ages."""
    if visit.derived:
        return town_ages.build(visit)
    code, revision = visit.place.code, visit.revision
    if not revision.measures.get(code, frozenset()).issuperset(BY_SEX_AND_AGE):
        return None
    males, females = ages_of(revision.slug, code)
    assert males.ages is not None
    firsts = np.flatnonzero(males.ages % 5 == 0)
    people = np.add.reduceat(np.stack([males.values, females.values], axis=1), firsts, axis=2)
    known = people.sum(axis=(1, 2)) > 0  # NaN is not
    if not known.any():
        return None
    ages, years, people = males.ages[firsts], males.years[known], people[known]
    row = int(np.abs(years - visit.moment.year).argmin())
    year = int(years[row])
    shares = 100 * people.sum(axis=1) / people.sum(axis=(1, 2))[:, None]
    young, old = shares[:, ages < _ADULT].sum(axis=1), shares[:, ages >= _OLD].sum(axis=1)
    now = Ages(str(year), *people[row])
    chart = Pyramid(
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
        "has_shares": _ADULT in ages and _OLD in ages,
        "young": young[row],
        "adult": 100 - young[row] - old[row],
        "old": old[row],
        "old_at_last": old[-1],
        "groups": ",".join(map(str, ages.tolist())),
        "source": f"/api/v1/ages/{quote(code)}?{urlencode({'revision': revision.slug})}",
    }


SECTION = Section(
    "place/ages", gettext_lazy("Ages"), build, database=True, scripts=("popclock/pyramid.js",)
)
