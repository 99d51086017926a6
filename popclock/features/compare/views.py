"""The page that compares places, and the picture that messengers show for it."""

import time
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from popclock.features.compare.comparison import (
    MOST_PLACES,
    Comparison,
    Scale,
    comparison_chart,
    names_in,
    natural_scale,
    too_many,
)
from popclock.live import store
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.card import GOLD, SOFT, Bar, Text, draw_card, moment_of, to_the_minute
from popclock.site.charts import render_with_charts
from popclock.site.links import link
from popclock.site.matches import candidates, kinds, namesake_links
from popclock.site.replies import chosen, page
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.catalog import reading_json
from projections.clocks.catalog import Catalog
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.clocks.ranking import size_of
from projections.geography import Place
from projections.messages import Refusal, Unknown
from projections.translation import name_of, say

_EXAMPLES = (
    ("PR", "RS", "SC"),
    ("5300108", "2304400", "2927408"),
    ("NO", "CO"),
    ("BR", "SP", "RR"),
    ("BR", "NGA", "COD"),
    ("IND", "CHN"),
)
_MOST_NAMES = 20  # that are looked up; a name may repeat another's place


@route("compare", "places", "add", "scale", "chart", *CHOICES, ticking=True)
@page
def compare(request: HttpRequest) -> HttpResponse:
    """Show the comparison. A place that cannot be added is named above those that could."""
    catalog, added = store.catalog(), request.GET.get("add", "").strip()
    names = [*names_in(request), *filter(None, [added])]
    places, fault = find_places(catalog, names)
    kept = {name: request.GET.get(name, "").strip() for name in (*CHOICES, "scale")}

    def with_places(*wanted: Place) -> str:
        codes = dict.fromkeys(map(catalog.places.address, wanted))
        return link("/compare", places=",".join(codes), **kept)

    def with_place(*more: Place) -> str:
        return with_places(*places, *more)

    namesakes = namesake_links(names[:_MOST_NAMES], places, with_places)
    if added and not (fault or namesakes):
        return redirect(with_place())
    context: dict[str, Any] = {
        "codes": ",".join(map(catalog.places.address, places)),
        "namesakes": namesakes,
        "kept": {name: value for name, value in kept.items() if value},
        "full": len(places) >= MOST_PLACES,
        "fault": fault and wording.printable(say(fault)),
    }
    if isinstance(fault, UnknownPlace | AmbiguousPlace) and fault.candidates:
        context |= candidates(fault, with_place)
    if places:
        first = Visit.of(request, catalog.places.address(places[0]))
        context |= _compared(request, Comparison.of(first, places[1:], kept["revision"]))
        above = places[0].ancestors() if len(places) == 1 else ()
        wider = [each for each in above if first.clock_of(each) or not kept["revision"]]
        context["suggestions"] = [(f"+ {wording.label(each)}", with_place(each)) for each in wider]
    else:
        context["suggestions"] = _examples(catalog)
    if places and not fault:
        subject, source = context["comparison"].title, " ".join(context["sources"])
        return render_with_charts(
            request, "compare/page.html", context, subject=subject, source=source
        )
    status = 200 if fault is None else 404 if isinstance(fault, Unknown) else 400
    return render(request, "compare/page.html", context, status=status)


def find_places(catalog: Catalog, names: list[str]) -> tuple[list[Place], Refusal | None]:
    """Return as many of the named places as can be compared, and why not all, if so."""
    places: dict[Place, None] = {}
    fault: Refusal | None = None
    for name in names[:_MOST_NAMES]:
        try:
            places[catalog.places.find(name)] = None
        except (UnknownPlace, AmbiguousPlace) as error:
            fault = fault or error
    if len(names) > _MOST_NAMES:
        fault = too_many(len(names))
    elif len(places) > MOST_PLACES:
        fault = too_many(len(places))
    return list(places)[:MOST_PLACES], fault


def _compared(request: HttpRequest, comparison: Comparison) -> dict[str, Any]:
    visits, first, names = comparison.visits, comparison.first, kinds()
    scale = chosen(request, "scale", natural_scale(comparison))
    asked = scale if request.GET.get("scale") else ""
    clocks = [
        {
            "visit": visit,
            "code": visit.catalog.places.address(visit.place),
            "kind": names[visit.place.kind],
            "pace": wording.pace_of(visit.reading),
            "growth": size_of(visit.reading).growth,
            "without": comparison.link(
                codes=[
                    code
                    for code, other in zip(comparison.codes, visits, strict=True)
                    if other is not visit
                ],
                scale=asked,
            ),
        }
        for visit in visits
    ]
    start = {
        "now": round(time.time() * 1000),
        "readings": [reading_json(visit.catalog, visit.reading) for visit in visits],
        "query": comparison.query,
        "zone": first.place.zone.key,
        "words": wording.pace_words(),
        "aYear": gettext("%(rate)s a year") % {"rate": "{}"},
        "offline": gettext("The clock's server cannot be reached"),
    }
    return {
        "comparison": comparison,
        "several": len(visits) > 1,
        "clocks": clocks,
        "start": first.live and start,
        "moment": first.moment.astimezone(first.place.zone) if first.live else first.moment,
        "chart": comparison_chart(comparison, scale),
        "scales": [
            (name, comparison.link(scale=each), each is scale)
            for each, name in (
                (Scale.PEOPLE, gettext("In people")),
                (Scale.INDEX, gettext("Indexed")),
            )
        ],
        "years": [str(comparison.year_of(at)) for at in (comparison.start, comparison.end - 1)],
        "rough": any(visit.derived for visit in visits),
        "sources": dict.fromkeys(visit.provenance for visit in visits),
        "own": comparison.link(scale=asked),
        "card": comparison.link("/compare/card.png"),
        "counts": formats.listed(
            [f"{wording.label(v.place)}: {formats.number(v.reading.population)}" for v in visits]
        ),
    }


def _examples(catalog: Catalog) -> list[tuple[str, str]]:
    return [
        (
            " × ".join(name_of(catalog.places[code]) for code in codes),
            link("/compare", places=",".join(codes)),
        )
        for codes in _EXAMPLES
        if all(code in catalog.places for code in codes)
    ]


_TOP, _BOTTOM = 112, 492  # of the rows


@route("compare/card.png", "places", *CHOICES, cost=Cost.COSTLY)
@page
def compare_card(request: HttpRequest) -> HttpResponse:
    places, fault = find_places(store.catalog(), names_in(request))
    if fault or not places:
        raise fault or Refusal("Name the places to compare, as in ?places=PR,RS.")
    first = to_the_minute(Visit.of(request, store.catalog().places.address(places[0])))
    comparison = Comparison.of(first, places[1:], request.GET.get("revision", "").strip())
    step = (_BOTTOM - _TOP) // max(len(places), 2)
    size = min(72, step * 6 // 10)
    largest = max(1, *(visit.reading.population for visit in comparison.visits))
    texts, bars = [], []
    for row, visit in enumerate(comparison.visits):
        baseline, people = _TOP + row * step + (step + size) // 2 - 12, visit.reading.population
        texts += [
            Text(wording.label(visit.place), baseline, size * 5 // 6, room=0.6),
            Text(formats.number(people), baseline, size, "Bold", room=0.38, right=True),
        ]
        bars.append(Bar(baseline + size // 4, size // 7, people / largest, GOLD))
    titles = formats.listed([*dict.fromkeys(visit.revision.title for visit in comparison.visits)])
    source = (
        gettext("Unofficial Popclock model of {}").format(titles)
        + ". "
        + gettext("Not a service of IBGE or the UN.")
    )
    texts += [
        Text(comparison.sentence if len(places) > 1 else "", 542, 36),
        Text(f"{moment_of(first)}. {source}", 586, 26, "Regular", SOFT),
    ]
    return HttpResponse(draw_card(tuple(texts), tuple(bars)), content_type="image/png")
