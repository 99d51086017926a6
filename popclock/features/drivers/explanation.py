"""One place's effects as a sentence and two charts, for its section and its own page.

The effects in plain words.

The revision behind a page of the lab or of the drivers, and the others to choose from.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from django.utils.text import get_text_list
from django.utils.translation import gettext, gettext_lazy

from popclock.site import wording
from popclock.site.links import link
from projections import formats
from projections.charts import Bar, Chart, Format, Stack, StackedBars, Tone, Waterfall
from projections.clocks.catalog import Catalog
from projections.drivers.report import Drivers
from projections.drivers.selectors import revisions_with_tables
from projections.geography import Place
from projections.methods.decomposition import Decomposition, Effect
from projections.scenarios.bundled import is_ines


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
        "",
        "",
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
    """Describe the change and its main causes in one sentence."""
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
    return ": ".join(filter(None, [change, _causes(drivers.people, sign)])) + "."


def _causes(people: Mapping[Effect, float], sign: int) -> str:
    """Name the causes of the change, until they outweigh the largest force against it."""
    pushes = {effect: sign * n for effect, n in people.items() if effect is not Effect.RESIDUAL}
    *ranked, counter = sorted(pushes, key=lambda effect: -pushes[effect])
    leading: list[Effect] = []
    balance = pushes[counter]
    for effect in ranked:
        if pushes[effect] >= 1 and (not leading or balance < 0):
            leading.append(effect)
            balance += pushes[effect]
    text = str(get_text_list([_clause(each, people[each]) for each in leading], gettext("and")))
    if pushes[counter] > -1:
        return text
    against = _clause(counter, people[counter])
    return (
        gettext("%(one)s, while %(other)s") % {"one": text, "other": against} if text else against
    )


def _clause(effect: Effect, people: float) -> str:
    words, count = EFFECTS[effect], formats.rounded(abs(people))
    if people > 0:
        return gettext("%(cause)s adds %(people)s") % {"cause": words.adding, "people": count}
    return gettext("%(cause)s takes away %(people)s") % {"cause": words.removing, "people": count}


def revision_choice(
    catalog: Catalog, subject: Place, shown: str, path: str, **query: str
) -> dict[str, Any]:
    """Return links to the other revisions. Revisions differ in their years, so links carry none."""
    return {
        "ines": is_ines(shown),
        "revisions": [
            (each.title, link(path, **query, revision=each.slug), each.slug == shown)
            for each in revisions_with_tables(catalog, subject)
        ],
    }


def explanation(catalog: Catalog, drivers: Drivers) -> dict[str, Any]:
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
        "charts": charts,
    }


def provenance(catalog: Catalog, drivers: Drivers) -> dict[str, Any]:
    """Return the context of the note on where the figures come from."""
    revision = catalog.revisions.get(drivers.revision)
    return {
        "drivers": drivers,
        "notes": drivers.notes,
        "revision_title": revision.title if revision else drivers.revision,
    }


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
