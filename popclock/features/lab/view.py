"""The lab's page: a run as a sentence, figures, charts and downloads."""

from functools import lru_cache
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import get_language, gettext

from popclock.api.downloads import download
from popclock.features.drivers.explanation import revision_choice
from popclock.features.lab.controls import Trial, presets, sliders
from popclock.live import store
from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.charts import render_with_charts
from popclock.site.middleware import chosen_language
from popclock.site.replies import page
from projections import formats
from projections.charts import Ages, Line, LineChart, Marker, Pyramid
from projections.drivers.report import LIFE_TABLE_NOTES
from projections.drivers.selectors import places_with_tables
from projections.geography import BRAZILIAN_PLACES, Place
from projections.messages import Refusal
from projections.methods.age_groups import pool
from projections.methods.indicators import age_structure
from projections.methods.what_if import Course

# Around the official path, so that the axis stands still while a slider moves a little.
_ROOM = 0.15


def results(trial: Trial) -> dict[str, Any]:
    return {
        "sentence": _sentence(trial),
        "figures": _figures(trial),
        "path": _path(trial),
        "pyramid": _pyramid(trial),
    }


def _sentence(trial: Trial) -> str:
    official, scenario = trial.official.totals[-1], trial.scenario.totals[-1]
    if abs(gap := scenario - official) < 0.5:
        text = gettext(
            "In %(year)s there would be %(people)s people %(in_place)s, as in %(revision)s."
        )
    elif gap > 0:
        text = gettext(
            "In %(year)s there would be %(people)s people %(in_place)s, "
            "%(gap)s more than in %(revision)s."
        )
    else:
        text = gettext(
            "In %(year)s there would be %(people)s people %(in_place)s, "
            "%(gap)s fewer than in %(revision)s."
        )
    return text % {
        "year": trial.official.years[-1],
        "people": formats.rounded(scenario),
        "in_place": wording.within(trial.place),
        "gap": formats.rounded(abs(gap)),
        "revision": trial.revision.title,
    }


def _figures(trial: Trial) -> list[tuple[str, str, str]]:
    """Return each indicator's name, its value in the scenario, and its value in the revision."""
    last = {"year": trial.official.years[-1]}
    names = (
        gettext("Population in %(year)s") % last,
        gettext("Year of the peak"),
        gettext("Population at the peak"),
        gettext("Aged 65 and over in %(year)s") % last,
    )
    return list(zip(names, _values(trial.scenario), _values(trial.official), strict=True))


def _values(course: Course) -> tuple[str, ...]:
    (year, peak), final = course.peak, course.population[-1]
    rising = year == course.years[-1]
    return (
        formats.number(course.totals[-1]),
        gettext("Not by %(year)s") % {"year": year} if rising else str(year),
        "–" if rising else formats.number(peak),
        formats.percent(float(age_structure(final).share_65_plus)),
    )


def _path(trial: Trial) -> LineChart:
    official, scenario = trial.official, trial.scenario
    year, peak = scenario.peak
    label = gettext("Peak in {year}").format(year=year)
    return LineChart(
        name="population",
        title=wording.heading(trial.place),
        lines=[
            Line(gettext("Your scenario"), scenario.years, scenario.totals, tone=1),
            Line(trial.revision.title, official.years, official.totals, tone="ink", dashed=True),
        ],
        markers=[Marker(label, year, peak)] if year < scenario.years[-1] else [],
        reach=(official.totals.min() * (1 - _ROOM), official.totals.max() * (1 + _ROOM)),
    )


def _pyramid(trial: Trial) -> Pyramid:
    year, singles = trial.settings.year, np.arange(trial.official.population.shape[-1])
    groups, index = singles[::5], year - int(trial.official.years[0])
    official = pool(trial.official.population, singles, groups)
    scenario = pool(trial.scenario.population, singles, groups)
    return Pyramid(
        name="pyramid",
        title=gettext("Your scenario by sex and age in %(year)s") % {"year": year},
        ages=groups,
        people=Ages(gettext("Your scenario"), *scenario[index]),
        outline=Ages(trial.revision.title, *official[index]),
        largest=max(official.max(), scenario.max()),  # one scale for all the years
    )


_SETTINGS = ("fertility", "life_expectancy", "migration", "start", "over", "year", "carried")


@route("lab", "place", "revision", "format", "chart", *_SETTINGS, cost=Cost.COSTLY)
@page
def lab(request: HttpRequest) -> HttpResponse:
    catalog = store.catalog()
    trial = Trial.of(catalog, {name: request.GET.get(name, "") for name in request.GET})
    if file_format := request.GET.get("format"):
        return _download(trial, file_format)
    places = tuple(places_with_tables(catalog))
    context = {
        **results(trial),
        **revision_choice(
            catalog, trial.place, trial.revision.slug, "/lab", place=trial.place.code
        ),
        "trial": trial,
        "sliders": sliders(trial),
        "presets": presets(trial),
        "places": _places(places, trial.place, get_language(), chosen_language.get()),
        "life_table_note": LIFE_TABLE_NOTES.get(trial.replication.life_tables),
    }
    subject, source = wording.label(trial.place), _source(trial)
    return render_with_charts(request, "lab/lab.html", context, subject=subject, source=source)


@lru_cache(maxsize=256)
def _places(places: tuple[Place, ...], chosen: Place, *languages: str | None) -> str:
    """Render the list of places once a language, since it would take a fifth of each request."""
    has_brazil = any(place in BRAZILIAN_PLACES for place in places)
    context = {"places": places, "chosen": chosen, "has_brazil": has_brazil}
    return render_to_string("lab/places.html", context)


def _download(trial: Trial, file_format: str) -> HttpResponse:
    if file_format not in ("csv", "csv-br", "xlsx"):
        raise Refusal("The lab's downloads are csv and xlsx.")
    name = f"lab-{trial.place.code}-{trial.revision.slug}"
    others = (trial.ages_sheet(), trial.settings_sheet()) if file_format == "xlsx" else ()
    return download(
        trial.years_sheet(),
        *others,
        name=name,
        file_format=file_format,
        clocks=[store.catalog().clock(trial.place, trial.revision.slug)],
        sources=[_source(trial)],
        lang="pt" if formats.language() == "pt" else None,
    )


def _source(trial: Trial) -> str:
    words = gettext(
        "A visitor's scenario, modelled by Popclock from {revision}. It is no forecast."
    )
    return words.format(revision=trial.revision.title)
