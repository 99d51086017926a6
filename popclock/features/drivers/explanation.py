"""One place's effects in words and two charts, for its section and its own page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext, gettext_lazy

from popclock.site import wording
from popclock.site.links import link
from projections import formats
from projections.charts import Bar, Chart, Format, Stack, StackedBars, Tone, Waterfall
from projections.clocks.catalog import Catalog
from projections.drivers.report import PUBLISHED, Drivers
from projections.drivers.selectors import revisions_with_tables
from projections.geography import Place
from projections.messages import Uncovered
from projections.methods.decomposition import Decomposition, Effect
from projections.scenarios.bundled import is_ines
from projections.translation import say

_SMALL = 0.1  # of the whole change: effects that together are less go unnamed


class Words(NamedTuple):
    """Lazy strings, and the effect's colour."""

    name: Any
    meaning: Any
    adding: Any  # the cause, as the subject of a sentence
    removing: Any
    tone: Tone


EFFECTS = {
    Effect.FERTILITY: Words(
        gettext_lazy("Fertility"),
        gettext_lazy("Births above or below the 2.1 or so per woman that replace a generation."),
        gettext_lazy("fertility above replacement"),
        gettext_lazy("low fertility"),
        2,
    ),
    Effect.AGE_STRUCTURE: Words(
        gettext_lazy("Age structure"),
        gettext_lazy(
            "Momentum: a young population goes on growing for decades, and an old one shrinking."
        ),
        gettext_lazy("the momentum of a young population"),
        gettext_lazy("the momentum of an old population"),
        1,
    ),
    Effect.MORTALITY: Words(
        gettext_lazy("Mortality"),
        gettext_lazy("Lives longer or shorter than in the base year."),
        gettext_lazy("falling mortality"),
        gettext_lazy("rising mortality"),
        3,
    ),
    Effect.MIGRATION: Words(
        gettext_lazy("Migration"),
        gettext_lazy("Those who arrive less those who leave, with their descendants."),
        gettext_lazy("migration"),
        gettext_lazy("migration"),
        4,
    ),
    Effect.RESIDUAL: Words(
        gettext_lazy("Residual"),
        gettext_lazy("What the published rates do not account for."),
        gettext_lazy("the residual"),
        gettext_lazy("the residual"),
        "muted",
    ),
}


def words_of(effect: Effect, drivers: Drivers) -> Words:
    if effect is Effect.MIGRATION and drivers.migration_includes_residual:
        meaning = gettext(
            "Those who arrive less those who leave, with their descendants, and whatever the "
            "published rates do not account for."
        )
        return EFFECTS[effect]._replace(meaning=meaning)
    return EFFECTS[effect]


def sentence(drivers: Drivers) -> str:
    """Describe the change and its main causes, in figures that add up."""
    sign = 1 if drivers.change >= 0 else -1
    if abs(drivers.change) < 0.5:
        change = gettext("From %(base)s to %(end)s the population %(of_place)s stays the same")
    elif sign > 0:
        change = gettext("From %(base)s to %(end)s the population %(of_place)s grows by %(people)s")
    else:
        change = gettext("From %(base)s to %(end)s the population %(of_place)s falls by %(people)s")
    change %= {
        "base": drivers.base_year,
        "end": drivers.end_year,
        "of_place": wording.of(drivers.place),
        "people": formats.rounded(abs(drivers.change)),
    }
    named, rest = _by_size(drivers)
    lead = ": ".join(filter(None, [change, _causes(named, sign)])) + "."
    left = drivers.change - sum(named.values())
    if not rest or abs(left) < 0.5:
        return lead
    names = formats.listed([str(EFFECTS[effect].name).lower() for effect in rest])
    cause = gettext("The rest (%(effects)s)") % {"effects": names}
    return f"{lead} {_clause(cause, left)}."


def _by_size(drivers: Drivers) -> tuple[dict[Effect, float], list[Effect]]:
    """Return the largest effects, as many as leave a small rest, and the effects in that rest."""
    people = drivers.people
    rest = sorted((e for e in Effect if abs(people[e]) >= 0.5), key=lambda e: -abs(people[e]))
    named = {}
    while sum(abs(people[effect]) for effect in rest) > _SMALL * abs(drivers.change):
        effect = rest.pop(0)
        named[effect] = people[effect]
    return named, rest


def _causes(named: Mapping[Effect, float], sign: int) -> str:
    """Name the effects that work toward the change, and then those that work against it."""
    toward: list[str] = []
    against: list[str] = []
    for effect, people in named.items():
        cause = EFFECTS[effect].adding if people > 0 else EFFECTS[effect].removing
        (toward if sign * people > 0 else against).append(_clause(cause, people))
    sides = [formats.listed(side) for side in (toward, against) if side]
    if len(sides) < 2:
        return "".join(sides)
    return gettext("%(one)s, while %(other)s") % {"one": sides[0], "other": sides[1]}


def _clause(cause: str, people: float) -> str:
    adds, takes = gettext("%(cause)s adds %(people)s"), gettext("%(cause)s takes away %(people)s")
    return (adds if people > 0 else takes) % {
        "cause": cause,
        "people": formats.rounded(abs(people)),
    }


def clock_revision(catalog: Catalog, place: Place, shown: str) -> str:
    """Return the title of the revision that the place's clock follows, unless it is `shown`."""
    try:
        revision = catalog.clock(place).revision
    except Uncovered:
        return ""
    return "" if revision.slug == shown else revision.title


def revision_choice(
    catalog: Catalog, subject: Place, shown: str, path: str, **query: str
) -> dict[str, Any]:
    """Return links to the other revisions. Revisions differ in their years, so links carry none."""
    return {
        "ines": is_ines(shown),
        "clock_revision": clock_revision(catalog, subject, shown),
        "revisions": [
            (each.title, link(path, **query, revision=each.slug), each.slug == shown)
            for each in revisions_with_tables(catalog, subject)
        ],
    }


def explanation(catalog: Catalog, drivers: Drivers) -> dict[str, Any]:
    source = source_of(catalog, drivers)
    charts: list[Chart] = [_waterfall(drivers)]
    if drivers.decomposition:
        charts.append(_by_year(drivers, drivers.decomposition))
    return {
        **provenance(catalog, drivers),
        "sentence": sentence(drivers),
        "effects": [
            (words_of(effect, drivers), drivers.percent(drivers.people[effect]))
            for effect in drivers.effects
        ],
        "charts": [replace(chart, source=source) for chart in charts],
    }


def provenance(catalog: Catalog, drivers: Drivers) -> dict[str, Any]:
    """Return the context of the note on where the figures come from."""
    revision = catalog.revisions.get(drivers.revision)
    return {
        "drivers": drivers,
        "notes": drivers.notes,
        "revision_title": revision.title if revision else drivers.revision,
    }


def source_of(catalog: Catalog, drivers: Drivers) -> str:
    """Return whose figures the effects are, for a chart that leaves its page."""
    if drivers.published:
        return say(PUBLISHED)
    words = gettext("Modelled by Popclock from {revision}, by the method of Correa (2024).")
    return words.format(revision=catalog.revision(drivers.revision).title)


def _waterfall(drivers: Drivers) -> Waterfall:
    # Short figures leave the bars room on a phone.
    if drivers.base_population >= 5e6:
        unit, size, style = gettext("Millions of people"), 1e6, Format(2)
    else:
        unit, size, style = gettext("Thousands of people"), 1e3, Format(0)
    effects = [
        Bar(str(EFFECTS[effect].name), drivers.people[effect] / size, tone=EFFECTS[effect].tone)
        for effect in drivers.effects
    ]
    years = {"base": drivers.base_year, "end": drivers.end_year}
    return Waterfall(
        name="effects",
        title=gettext("From %(base)s to %(end)s") % years,
        note=unit,
        value_label=unit,
        format=style,
        bars=[
            Bar(str(drivers.base_year), drivers.base_population / size, total=True),
            *effects,
            Bar(str(drivers.end_year), drivers.end_population / size, total=True),
        ],
    )


def _by_year(drivers: Drivers, decomposition: Decomposition) -> StackedBars:
    yearly = decomposition.yearly
    return StackedBars(
        name="effects-by-year",
        title=gettext("The effects year by year"),
        note=gettext("People added or taken away in each year"),
        format=Format(signed=True),
        years=decomposition.years[1:],
        stacks=[
            Stack(str(EFFECTS[effect].name), yearly[effect], EFFECTS[effect].tone)
            for effect in drivers.effects
        ],
        total=Stack(gettext("Net change"), np.diff(decomposition.official)),
    )
