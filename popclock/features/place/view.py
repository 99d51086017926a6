"""A place's page: its clock, then each section that has something to show."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from popclock.features.place.clock import hero
from popclock.features.place.sections import SECTIONS
from popclock.routes import route
from popclock.site.replies import page
from popclock.site.section import draw
from popclock.site.visit import CHOICES, Visit


@route("", *CHOICES, ticking=True)
@route("<place>", *CHOICES, ticking=True)
@page
def place_page(request: HttpRequest, place: str = "BR") -> HttpResponse:
    visit = Visit.of(request, place)
    drawn = draw(SECTIONS, visit)
    context = {
        "notes": [each for each in drawn if not each.section.title],
        "sections": [each for each in drawn if each.section.title],
        "scripts": dict.fromkeys(path for each in drawn for path in each.section.scripts),
        "styles": dict.fromkeys(path for each in drawn for path in each.section.styles),
    }
    return render(request, "place/place.html", hero(visit) | context)


@route("<place>/wall", *CHOICES, ticking=True)
@page
def wall(request: HttpRequest, place: str) -> HttpResponse:
    return render(request, "place/wall.html", hero(Visit.of(request, place)))
