"""The charts of a place's page as files."""

from collections.abc import Iterator
from contextlib import suppress

from django.http import HttpRequest, HttpResponse

from popclock.features.place.sections import SECTIONS
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.charts import chart_file, charts_in
from popclock.site.replies import page
from popclock.site.visit import CHOICES, Visit
from projections.charts import Chart
from projections.messages import Uncovered


@route("<place>/chart/<file>", *CHOICES, cost=Cost.COSTLY)
@page
def place_chart(request: HttpRequest, place: str, file: str) -> HttpResponse:
    visit = Visit.of(request, place)
    subject, source = wording.label(visit.place), visit.provenance
    return chart_file(
        request, _charts(visit), file, subject=subject, source=source, page=visit.link()
    )


def _charts(visit: Visit) -> Iterator[Chart]:
    for section in (each for each in SECTIONS if visit.place.kind in each.kinds):
        with suppress(Uncovered):
            yield from charts_in(section.build(visit) or {})
