"""The page that writes the code for embedding a clock."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from popclock.embeds.figures import figures_of
from popclock.embeds.options import Options, Snippets
from popclock.features.place.sections import NOTES
from popclock.languages import known_language
from popclock.live import store
from popclock.routes import route
from popclock.site import wording
from popclock.site.links import link
from popclock.site.matches import candidates
from popclock.site.replies import page
from popclock.site.section import draw
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.clocks.directory import AmbiguousPlace, UnknownPlace
from projections.geography import HOME, Place
from projections.messages import Refusal
from projections.translation import say

_LABELS: dict[str, dict[str, object]] = {
    "language": {"pt": "Português", "en": "English"},
    "theme": {
        "auto": gettext_lazy("Automatic"),
        "light": gettext_lazy("Light"),
        "dark": gettext_lazy("Dark"),
    },
    "size": {
        "small": gettext_lazy("Small"),
        "medium": gettext_lazy("Medium"),
        "large": gettext_lazy("Large"),
    },
    "show": {
        "name": gettext_lazy("Name"),
        "bar": gettext_lazy("Bar"),
        "rate": gettext_lazy("Pace"),
        "births": gettext_lazy("Births"),
        "deaths": gettext_lazy("Deaths"),
        "official": gettext_lazy("Official figure"),
        "time": gettext_lazy("Date and time"),
        "source": gettext_lazy("Source"),
    },
}


@route("widget", "place", "language", "theme", "size", "show", *CHOICES)
@page
def builder(request: HttpRequest) -> HttpResponse:
    """Show the form of choices, with a preview and the snippets for them."""
    query = request.GET
    values = query.dict()
    if "show" in query:
        values["show"] = ",".join(query.getlist("show"))
    options = Options.parse(values)
    language = known_language(query.get("language", "")) or formats.language()
    typed = wording.as_typed(query.get("place", ""))
    context: dict[str, object] = {"choices": _LABELS, "options": options, "chosen": language}
    fixed = {name: query[name] for name in CHOICES if query.get(name)}
    context |= {"typed": typed, "kept": fixed}
    kept = {"language": language, **options.attributes(), **fixed}
    kept["show"] = kept["show"] or ","  # an empty value would be dropped from the link

    def with_place(place: Place) -> str:
        return link("/widget", place=store.catalog().places.address(place), **kept)

    try:
        visit = Visit.of(request, typed or HOME)
    except (UnknownPlace, AmbiguousPlace) as refusal:
        context |= candidates(refusal, with_place)
    except Refusal as refusal:
        context["problem"] = wording.printable(say(refusal))
    else:
        origin, figures = request.build_absolute_uri("/"), figures_of(visit, options.show)
        places, label = visit.catalog.places, wording.label(visit.place)
        others = (each for each in places.namesakes(typed) if each != visit.place)
        context |= {
            "typed": places.address(visit.place) if places.namesakes(label) else label,
            "namesakes": [(each, with_place(each)) for each in others],
            "lacking": [_LABELS["show"][part] for part in figures if figures[part].people is None],
            "notes": draw(NOTES, visit),
            "snippets": Snippets(origin, visit.place, language, options, visit.query),
        }
    return render(request, "embeds/builder.html", context)
