"""Whether the deaths follow every cohort of the births."""

from functools import partial

import numpy as np

from projections.messages import Message
from projections.methods.school_age import AGES
from projections.readers.report import Facts
from projections.school_age.reading.births import Births
from projections.school_age.reading.deaths import Deaths
from projections.school_age.reading.tally import Gaps, ends, span_text
from projections.tables import Ints

_LACKING = Message(
    "{place}, {years}: {event} are missing, so the ages that need them have no estimate."
)
_TOO_YOUNG = Message(
    "{place}, {year}: the deaths at age {age} and over are missing, so those ages are left empty "
    "from that year on."
)


def check_coverage(births: Births, deaths: Deaths, gaps: Gaps) -> None:
    """Report the years and ages that only one file has. The rest is still estimated."""
    years, ages, report = deaths.years, deaths.ages, gaps.report
    has_births, has_deaths = (np.ravel(each.covered.any(axis=1)) for each in (births, deaths))
    first_birth, last_birth = ends(births.covered, years)
    first_death, last_death = ends(deaths.covered, years)
    both = has_births & has_deaths & (first_death <= last_birth) & (first_birth <= last_death)

    def about(event: Message, first: Ints, last: Ints, place: int) -> Facts:
        facts = (births if has_births[place] else deaths).facts(place)
        return facts | {"event": event, "years": span_text(first[place], last[place])}

    born, dead = Message("the births"), Message("the deaths")
    gaps.add(has_births & ~both, _LACKING, partial(about, dead, first_birth, last_birth))
    for places, event, first, last in (
        (has_deaths & ~has_births, born, first_death, last_death),
        (both, dead, first_birth, first_death - 1),
        (both, dead, last_death + 1, last_birth),
        (both, born, first_death, first_birth - 1),
        (both, born, last_birth + 1, last_death),
    ):
        report.each(places & (first <= last), _LACKING, partial(about, event, first, last), True)

    first, cohorts = np.maximum(first_birth, first_death), years[:, None] - np.arange(AGES)
    needed = (cohorts >= first[:, None, None]) & (cohorts <= last_birth[:, None, None])
    needed &= (deaths.covered & both[:, None])[:, :, None]
    too_young = np.ravel(needed[:, :, ages:].any(axis=(1, 2)))
    report.each(too_young, _TOO_YOUNG, deaths.facts, warn=True, year=first + ages, age=ages)
    needed[:, :, ages:] = False
    deaths.report_gaps(needed, gaps)
