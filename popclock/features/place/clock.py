"""The clock at the top of a place's page, and what its script starts from.

The births and deaths under a place's clock.

A municipality's latest official figures, as they stand under its clock.
"""

import math
import re
import time
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from django.utils.text import Truncator
from django.utils.translation import gettext

from popclock.site import wording
from popclock.site.pace import pace, pace_words, progress
from popclock.site.population_span import figures_of
from popclock.site.section import from_database
from popclock.site.visit import Visit
from popclock.site.wording import METHODS
from projections import formats
from projections.clocks.events import Events, Flow
from projections.clocks.official import FigureKind, Official, latest
from projections.clocks.shares import CENSUS_DAYS
from projections.geography import Place
from projections.messages import Uncovered
from projections.methods.months import DAY
from projections.towns.ages.events import VitalShares, events_of, vital_shares


def vital_events(visit: Visit) -> tuple[Events | None, VitalShares | None]:
    """Return the place's events, if it has any, and the shares that a town's or area's are."""
    find_shares = partial(vital_shares, visit.catalog, visit.clock, visit.at)
    try:
        shares = from_database(find_shares) if visit.derived else None
        if visit.derived and shares is None:
            return None, None
        return events_of(visit.catalog, visit.clock, visit.at, visit.method), shares
    except Uncovered:
        return None, None


# The titles of IBGE's workbooks, and of its tables in SIDRA and in its API.
_IBGES = re.compile(r"(?i)\bIBGE\b|censo demogr|popula..o residente")
_LONGEST = 80  # characters of another source


class Quoted(NamedTuple):
    label: str
    figure: Official
    credit: str


def latest_figures(visit: Visit) -> list[Quoted]:
    """Return the latest estimate and the last census of a municipality or area, newest first."""
    if not visit.derived:
        return []
    figures = figures_of(visit)
    found = filter(
        None, (latest(figures, kind) for kind in (FigureKind.ESTIMATE, FigureKind.CENSUS))
    )
    return [Quoted(_label(each), each, _credit(each)) for each in sorted(found, reverse=True)]


def _label(figure: Official) -> str:
    """Return what the figure is. One from before the latest census is not called the latest."""
    is_recent = figure.date.year >= max(CENSUS_DAYS)
    if figure.kind is FigureKind.CENSUS:
        return gettext("Last census") if is_recent else gettext("Earlier census")
    return (
        gettext("Latest official estimate") if is_recent else gettext("Earlier official estimate")
    )


def _credit(figure: Official) -> str:
    """Return the source as a reporter would cite it. IBGE's own titles run to several lines."""
    if not _IBGES.search(figure.source):
        return Truncator(figure.source).chars(_LONGEST)
    survey = "Censo Demográfico" if figure.kind is FigureKind.CENSUS else "Estimativas da População"
    return f"IBGE, {survey} {figure.date.year}"


class Card(NamedTuple):
    key: str
    title: str
    pace: str
    flow: Flow
    signed: bool = False


def hero(visit: Visit) -> dict[str, Any]:
    reading = visit.reading
    found, shares = vital_events(visit)
    unusual = visit.method or reading.method is not visit.revision.default_method
    digits = len(str(reading.population))
    return {
        "visit": visit,
        "place": visit.place,
        "heading": wording.heading(visit.place),
        "ancestors": _ancestors(visit),
        "size": "long" if digits > 8 else "medium" if digits > 6 else "short",
        "pace": pace(reading.per_second),
        "progress": progress(reading),
        "method": METHODS[reading.method][0] if unusual else "",
        "official": latest_figures(visit),
        "cards": _cards(found, visit) if found else [],
        "vital_shares": shares,
        "start": _start(visit, found) if visit.live else None,
    }


def _ancestors(visit: Visit) -> list[Place]:
    chain, code = [], visit.place.parent
    while code and code in visit.catalog.places:
        chain.append(visit.catalog.places[code])
        code = chain[-1].parent
    return [place for place in reversed(chain) if visit.clock_of(place)]


def _every(words: str, flow: Flow) -> str:
    interval = flow.interval
    return words.format(formats.duration(interval)) if interval and math.isfinite(interval) else ""


def _steady(flow: Flow, visit: Visit) -> Flow:
    """Return today's part at its own pace. As a balance of three whole counts, it would waver."""
    if flow.today is None:
        return flow
    today = math.trunc(flow.per_second * ((visit.at + visit.place.country.utc_offset) % DAY))
    this_year = None if flow.this_year is None else flow.this_year - flow.today + today
    return replace(flow, today=today, this_year=this_year)


def _cards(found: Events, visit: Visit) -> list[Card]:
    def balance(key: str, title: str, flow: Flow) -> Card:
        words = gettext("+1 every {}") if flow.per_second > 0 else gettext("−1 every {}")
        return Card(key, title, _every(words, flow), flow, signed=True)

    one_every, migration = gettext("1 every {}"), _steady(found.net_migration, visit)
    vital = [
        Card("births", gettext("Births"), _every(one_every, found.births), found.births),
        Card("deaths", gettext("Deaths"), _every(one_every, found.deaths), found.deaths),
    ]
    if visit.derived:  # its balance would be what two models leave over, not who moves
        return vital
    return [
        *vital,
        balance("net_migration", gettext("Migration and other"), migration),
        balance("net_change", gettext("Net change"), found.net_change),
    ]


def _fields(flow: Flow) -> dict[str, Any]:
    return {field.name: getattr(flow, field.name) for field in fields(flow)}


def _start(visit: Visit, found: Events | None) -> dict[str, Any]:
    reading = visit.reading.to_json()
    flows = ("births", "deaths", "net_migration", "net_change")
    return {
        "now": round(time.time() * 1000),
        "reading": reading,
        "query": visit.query,
        "offset": visit.place.country.utc_offset,
        "words": pace_words() | {"next": gettext("next in {}")},
        "events": found and {"at": reading["at"], **{f: _fields(getattr(found, f)) for f in flows}},
    }
