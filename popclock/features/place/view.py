"""A place's page, its wall and its charts as files."""

from collections.abc import Iterator
from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from popclock.features.place.clock import clock_context
from popclock.features.place.method import METHODS
from popclock.features.place.sections import SECTIONS
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.charts import chart_file, charts_in
from popclock.site.replies import page
from popclock.site.section import draw
from popclock.site.visit import CHOICES, Visit
from projections.charts import Chart
from projections.geography import HOME
from projections.messages import Uncovered
from projections.translation import one_language


@route("", *CHOICES, ticking=True)
@route("<place>", *CHOICES, ticking=True)
@page
@one_language()
def place_page(request: HttpRequest, place: str = HOME) -> HttpResponse:
    visit = Visit.of(request, place)
    drawn = draw(SECTIONS, visit)
    # A code is meant as it is, but a name may be both a town's and a country's.
    namesakes = [] if place == visit.place.code else visit.catalog.places.namesakes(place)
    context = {
        "ancestors": [each for each in visit.place.ancestors()[::-1] if visit.clock_of(each)],
        "namesakes": [each for each in namesakes if each != visit.place],
        "method": METHODS[visit.method].name if visit.method else "",
        "notes": [each for each in drawn if not each.title],
        "sections": [each for each in drawn if each.title],
        "anchors": {each.section.slug for each in drawn},
        "scripts": dict.fromkeys(path for each in drawn for path in each.section.scripts),
        "styles": dict.fromkeys(path for each in drawn for path in each.section.styles),
    }
    return render(request, "place/place.html", clock_context(visit) | context)


@route("<place>/wall", *CHOICES, ticking=True)
@page
def wall(request: HttpRequest, place: str) -> HttpResponse:
    return render(request, "place/wall.html", clock_context(Visit.of(request, place)))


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
