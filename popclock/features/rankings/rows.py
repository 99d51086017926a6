"""What the maps and the rankings share: rows of municipalities, and links to related places."""

from collections.abc import Iterable
from html import escape

from django.utils.safestring import SafeString, mark_safe

from popclock.site.visit import Visit
from projections import formats
from projections.charts import Format
from projections.clocks.ranking import Ranked, ufs_within
from projections.geography import REGIONS, Kind, Place, ufs_of

_WHOLE, _CHANGE, _RATE = Format(), Format(signed=True), Format(2, "%", signed=True)


def town_rows(visit: Visit, ranked: Iterable[Ranked], found: str = "") -> SafeString:
    """Return a table's rows, with that of the code `found` marked.

    They are written here because a template is slow over hundreds of rows. A name has its UF
    unless that is the page's.
    """
    places, home = visit.catalog.places, (visit.place.code, visit.place.parent)
    _, mark, query = escape(visit.link()).partition("?")
    language, rows = formats.language(), []
    for rank, (code, population, growth, change) in ranked:
        place, shown = places[code], round(growth, 2)
        name = escape(place.name if place.parent in home else place.label)
        marked = ' class="current" id="found"' if code == found else ""
        trend = "up" if shown > 0 else "down" if shown < 0 else ""
        rows.append(
            f'<tr{marked}><th scope="row"><small>{_WHOLE.write(rank, language)}</small> '
            f'<a href="/{code}{mark}{query}">{name}</a></th>'
            f"<td>{_WHOLE.write(population, language)}</td>"
            f'<td class="wide">{_CHANGE.write(change, language)}</td>'
            f'<td class="{trend}">{_RATE.write(growth, language)}</td></tr>'
        )
    return mark_safe("\n".join(rows))


def related_places(visit: Visit) -> list[Place]:
    """Return Brazil, its regions and the nearby states, where they have municipal clocks."""
    catalog, place = visit.catalog, visit.place
    uf = catalog.places[place.parent] if place.kind is Kind.AREA and place.parent else place
    region = uf.parent if uf.kind is Kind.UF else uf.code
    states = sorted(ufs_of(region or ""), key=lambda each: each.code)
    loaded = catalog.municipalities.ufs.keys()
    return [
        each
        for each in (catalog.places["BR"], *REGIONS, *states)
        if each != place and not loaded.isdisjoint(ufs_within(catalog, each))
    ]


def is_beyond_horizon(visit: Visit, town: str) -> bool:
    """Say whether the visit's date is past the last that the town's own page speaks of."""
    return visit.at > visit.catalog.municipalities.horizon(visit.catalog.places[town])
