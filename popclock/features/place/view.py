"""A place's page: its clock, then each section that has something to show."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from popclock.features.place.clock import clock_context
from popclock.features.place.method import METHODS
from popclock.features.place.sections import SECTIONS
from popclock.routes import route
from popclock.site.links import HOME
from popclock.site.replies import page
from popclock.site.section import draw
from popclock.site.visit import CHOICES, Visit


@route("", *CHOICES, ticking=True)
@route("<place>", *CHOICES, ticking=True)
@page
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
