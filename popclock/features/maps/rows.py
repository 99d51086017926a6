"""What the maps and the rankings share: rows of places, and links to related ones."""

from contextlib import suppress
from html import escape
from typing import Any

from django.db import Error as DatabaseError
from django.utils.safestring import mark_safe
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from popclock.features.maps.scales import GROWTH, SCALES
from popclock.site import wording
from popclock.site.templating import trend
from popclock.site.visit import Visit
from projections import formats
from projections.charts import Format
from projections.clocks.official import credit_of
from projections.clocks.ranking import Sizes, ufs_within
from projections.geography import ABOVE_COUNTRIES, Kind, Place
from projections.messages import Uncovered
from projections.rankings import By, PassedLevel, Ranking, measure
from projections.translation import say

_WHOLE, _CHANGE = Format(), Format(signed=True)
_LEADS = {  # from the top, and from the bottom
    By.POPULATION: (
        _("The largest population is {where}: {value} people."),
        _("The smallest population is {where}: {value} people."),
    ),
    By.GROWTH: (
        _("Growth is fastest {where}, at {value} a year."),
        _("The fall is fastest {where}, at {value} a year."),
    ),
    By.MEDIAN_AGE: (
        _("People are oldest {where}: half are over {value}."),
        _("People are youngest {where}: half are under {value}."),
    ),
    By.YOUNG: (
        _("The share of children is largest {where}: {value} are under 15."),
        _("The share of children is smallest {where}: {value} are under 15."),
    ),
    By.OLD: (
        _("The share of older people is largest {where}: {value} are 60 or over."),
        _("The share of older people is smallest {where}: {value} are 60 or over."),
    ),
    By.AGEING: (
        _("Ageing has gone furthest {where}: {value} older people for 100 children."),
        _("Ageing has gone least far {where}: {value} older people for 100 children."),
    ),
    By.OFFICIAL: (
        _("The official figure is largest {where}: {value} people."),
        _("The official figure is smallest {where}: {value} people."),
    ),
}
_ROUNDED_LEADS = (
    _("The largest population is {where}: {value}."),
    _("The smallest population is {where}: {value}."),
)


def table_of(visit: Visit, ranking: Ranking, by: By, found: str = "") -> dict[str, Any]:
    """Return the context of `maps/rows.html`, with the row of the code `found` marked.

    The rows are written here because a template is slow over hundreds. A town's name has its UF
    unless that is the page's.
    """
    places, home = visit.catalog.places, (visit.place.code, visit.place.parent)
    query, language = escape(query_within(visit)), formats.language()
    scale = GROWTH if by is By.POPULATION else SCALES[by]
    values = ranking.sizes.growth if scale is GROWTH else ranking.values
    rows = []
    for rank, size, value in zip(
        ranking.ranks.tolist(), ranking.sizes, values.tolist(), strict=True
    ):
        place = places[size.code]
        name = place.name_in(language) if place.parent in home else wording.label(place)
        marked = ' class="current" id="found"' if size.code == found else ""
        colour = trend(value) if scale is GROWTH else ""
        live, address = "", f"/{size.code}{query}"
        if place.kind is Kind.COUNTRY:
            live, address = _live(visit, place), escape(visit.link(place))
        passing = ranking.passings.get(size.code)
        rows.append(
            f'<tr{marked}><th scope="row"><small>{_WHOLE.write(rank, language)}</small> '
            f'<a href="{address}">{escape(name)}</a>{_passed(passing)}</th>'
            f"<td{live}>{_WHOLE.write(size.population, language)}</td>"
            f'<td class="wide">{_CHANGE.write(size.change, language)}</td>'
            f'<td class="{colour}">{scale.format.write(value, language)}</td></tr>'
        )
    return {
        "rows": mark_safe("\n".join(rows)),
        "of_countries": visit.place.kind in ABOVE_COUNTRIES,
        "last_column": gettext("A year") if scale is GROWTH else say(scale.heading),
    }


def query_within(visit: Visit) -> str:
    """Return the query, with its mark, that a link to a place within the visit's carries."""
    return "".join(visit.link().partition("?")[1:])


def _live(visit: Visit, country: Place) -> str:
    """Return the attributes that keep a count ticking under the ranking's revision, not its own."""
    own = visit.catalog.revision_for(country) is visit.revision
    return f' data-count="{visit.catalog.places.address(country)}"' + (
        "" if own else f' data-revision="{visit.revision.slug}"'
    )


def _passed(passing: PassedLevel | None) -> str:
    if passing is None:
        return ""
    rose = passing.before < passing.level
    words = gettext("reached {people}") if rose else gettext("fell below {people}")
    text = words.format(people=formats.number(passing.level))
    doubt = " · " + gettext("a toss-up") if passing.toss_up else ""
    return f"<em>{text}{doubt}</em>"


def related_places(visit: Visit) -> list[Place]:
    """Return the other places that have members to show, around the visit's own."""
    catalog, place = visit.catalog, visit.place
    own = catalog.places[place.parent] if place.kind is Kind.AREA and place.parent else place
    top = catalog.places[own.scope]
    nearby = own.children() or catalog.places[own.parent or own.code].children()
    if own.kind in ABOVE_COUNTRIES:
        parts = [top, *top.children(), *nearby, *catalog.places[own.parent or own.code].children()]
        kept = [each for each in parts if each.kind in ABOVE_COUNTRIES]
        kept = [each for each in kept if each.code in visit.revision.places]
    else:
        states = own.descendants(Kind.UF) or nearby
        parts = [top, *top.children(), *sorted(states, key=lambda each: each.code)]
        loaded = catalog.municipalities.ufs.keys()
        kept = [each for each in parts if not loaded.isdisjoint(ufs_within(catalog, each))]
    return [each for each in dict.fromkeys(kept) if each != place]


def is_beyond_horizon(visit: Visit, town: str) -> bool:
    """Say whether the visit's date is past the last that the town's own page speaks of."""
    return visit.at > visit.catalog.municipalities.horizon(visit.catalog.places[town])


def official_sources(visit: Visit, sizes: Sizes) -> str:
    """Name the tables that the places' latest official figures come from."""
    if visit.place.kind in ABOVE_COUNTRIES:
        return gettext("Official figures: {sources}.").format(sources=visit.revision.title)
    codes, _, headings = visit.catalog.municipalities.latest_figures(visit.moment.date())
    shown = set(sizes.codes.tolist())
    used = {each for code, each in zip(codes, headings, strict=True) if each and code in shown}
    names = set(map(credit_of, used))
    return gettext("Official figures: {sources}.").format(sources="; ".join(sorted(names)))


def measures_at_hand(visit: Visit, sizes: Sizes) -> list[By]:
    """Return the measures by which the places can be ranked, judging by the largest of them."""
    found, largest = [By.POPULATION, By.GROWTH], sizes[[sizes.population.argmax()]]
    for alike in ((By.MEDIAN_AGE, By.YOUNG, By.OLD, By.AGEING), (By.OFFICIAL,)):
        with suppress(Uncovered, DatabaseError):
            measure(visit.catalog, visit.reading, largest, alike[0])
            found += alike
    return found


def leader(visit: Visit, ranking: Ranking, by: By, *, descending: bool) -> str:
    """Return a sentence on the first place of a ranking that has one."""
    place, value = visit.catalog.places[ranking.sizes.codes[0]], float(ranking.values[0])
    elsewhere = place.kind is Kind.MUNICIPALITY and place.parent != visit.place.code
    where = wording.within(place) + (f" ({place.parent})" if elsewhere else "")
    if by is By.GROWTH:
        written = formats.percent(abs(value), 2)
    elif by is By.POPULATION and visit.live and place.kind is Kind.COUNTRY:
        # Its row ticks, and would soon differ from a count in full.
        words = _ROUNDED_LEADS[not descending]
        return str(words).format(where=where, value=formats.rounded(value))
    else:
        written = SCALES[by].format.write(value, formats.language())
    return str(_LEADS[by][not descending]).format(where=where, value=written)
