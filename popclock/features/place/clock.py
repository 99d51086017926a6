"""The top of a place's page: the count, the official figures and the cards under them."""

import math
import time
from dataclasses import asdict, replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from django.utils import timezone

from popclock.features.towns.sections import standing_in_state
from popclock.site import wording
from popclock.site.population_span import figures_of
from popclock.site.section import from_database, remember
from popclock.site.visit import Visit
from popclock.site.wording import pace, pace_words, progress
from projections import formats
from projections.clocks.events import Events, Flow
from projections.clocks.official import Official, latest, latest_official
from projections.clocks.shares import FigureKind
from projections.indicators import indicators_in
from projections.messages import Uncovered
from projections.methods.months import DAY, month_start
from projections.towns.ages.events import events_of
from projections.translation import gettext

_FLOWS = ("births", "deaths", "net_migration", "net_change")
_SIZES = ((10**10, "tens-of-billions"), (10**9, "billions"), (10**8, ""), (10**6, "millions"))
_NO_WAIT = 0.2  # people a second: the next one comes too soon to count down to


class Quoted(NamedTuple):
    label: str
    figure: Official
    credit: str
    warning: str = ""


class FlowCard(NamedTuple):
    key: str
    title: str
    pace: str
    flow: Flow
    signed: bool = False


class Fact(NamedTuple):
    """A card with a figure that does not tick."""

    key: str
    title: str
    value: str
    detail: str = ""
    section: str = ""  # that says more
    modelled: bool = True


def clock_context(visit: Visit) -> dict[str, Any]:
    """Return what the clock's template shows, and what its script starts from."""
    reading, found = visit.reading, _events(visit, visit.at)
    # Where most days have no birth, cards of "today" would be zeros.
    slow = found is not None and found.births.per_second * DAY < 1
    official = _official_figures(visit)
    return {
        "visit": visit,
        "place": visit.place,
        "heading": wording.heading(visit.place),
        "size": next((name for least, name in _SIZES if reading.population >= least), "thousands"),
        "pace": wording.pace_of(reading),
        "fast": abs(reading.per_second) > _NO_WAIT,
        "progress": progress(reading),
        "official": official,
        "is_official": not visit.live and any(_is_the_count(each, visit) for each in official),
        "cards": _flow_cards(found, visit) if found and not slow else [],
        "facts": [*(_whole_year(visit) if slow else []), *_standing(visit, slow)],
        "start": _start(visit, None if slow else found) if visit.live else None,
    }


def _official_figures(visit: Visit) -> list[Quoted]:
    """Return the latest official figure up to the visit's day, and the last census.

    A later figure that an operator loaded comes first, since the clock may follow it.
    """
    day, figures = visit.moment.date(), figures_of(visit)
    if figures and day < figures[0].date:
        day = figures[0].date
    known = [each for each in figures if each.date <= day]
    newest = latest_official(visit.catalog, visit.place, day, visit.revision)
    other = latest(known, FigureKind.OTHER)
    shown = [newest, latest(known, FigureKind.CENSUS)]
    if other and (newest is None or other.date >= newest.date):
        shown.insert(0, other)
    last = next((each.date for each in reversed(figures) if each.kind.is_official), None)
    return [_quoted(each, visit, last) for each in dict.fromkeys(shown) if each]


def _quoted(figure: Official, visit: Visit, last_official: date | None) -> Quoted:
    label = {
        FigureKind.CENSUS: gettext("Census of {year}"),
        FigureKind.ESTIMATE: gettext("Official estimate for {year}"),
        FigureKind.PROJECTION: gettext("Official projection for {year}"),
        FigureKind.OTHER: gettext("This site's own figure for {year}"),
    }[figure.kind].format(year=figure.date.year)
    warning = ""
    # A year's estimate is out by the end of its August.
    successor = date(figure.date.year + 1, 9, 1)
    if figure.kind is FigureKind.ESTIMATE and figure.date == last_official:
        stale = min(visit.moment, timezone.now()).date() >= successor
        warning = gettext("The newest on this site") if stale else ""
    of_revision = figure.source.startswith(visit.revision.title)
    credit = visit.revision.title if of_revision else figure.publisher or figure.credit
    return Quoted(label, figure, credit, warning)


def _is_the_count(quoted: Quoted, visit: Visit) -> bool:
    figure = quoted.figure
    same = (figure.date, figure.population) == (visit.moment.date(), visit.reading.population)
    return same and figure.kind is not FigureKind.OTHER


def _events(visit: Visit, at: int) -> Events | None:
    read = partial(events_of, visit.catalog, visit.clock, at, visit.method)
    try:
        return from_database(read) if visit.derived else read()
    except Uncovered:
        return None


def _flow_words() -> dict[str, dict[str, str]]:
    return {
        "count": {"more": gettext("1 every {}"), "gaining": gettext("{} a second"), "steady": ""},
        "balance": {
            "more": gettext("+1 every {}"),
            "fewer": gettext("−1 every {}"),
            "gaining": "+" + gettext("{} a second"),
            "losing": "−" + gettext("{} a second"),
            "steady": "",
        },
    }


def _flow_cards(found: Events, visit: Visit) -> list[FlowCard]:
    words = _flow_words()

    def card(key: str, title: str, flow: Flow) -> FlowCard:
        signed = key.startswith("net_")
        said = pace(flow.per_second, words["balance" if signed else "count"])
        return FlowCard(key, title, said, flow, signed)

    cards = [
        card("births", gettext("Births"), found.births),
        card("deaths", gettext("Deaths"), found.deaths),
    ]
    # Such a balance would be what the models leave over, not who moves.
    if visit.derived or not visit.reading.has_direction:
        return cards
    if visit.place.parent:  # nobody moves into the world, or out of it
        migration = _at_own_pace(found.net_migration, visit)
        cards.append(card("net_migration", gettext("Migration and other"), migration))
    return [*cards, card("net_change", gettext("Net change"), found.net_change)]


def _at_own_pace(flow: Flow, visit: Visit) -> Flow:
    """Return today's part at its own pace. As a balance of three whole counts, it would waver."""
    if flow.today is None:
        return flow
    midnight = visit.local.replace(hour=0, minute=0, second=0).timestamp()
    today = math.trunc(flow.per_second * (visit.at - midnight))
    this_year = None if flow.this_year is None else flow.this_year - flow.today + today
    return replace(flow, today=today, this_year=this_year)


def _whole_year(visit: Visit) -> list[Fact]:
    """Return the births and deaths on which the visit's year ends."""
    year = visit.moment.year
    found = _events(visit, month_start((year + 1) * 12, visit.clock.basis.utc_offset) - 1)
    if found is None:
        return []
    detail = gettext("in all of {year}").format(year=year)
    return [
        Fact("births", gettext("Births"), formats.number(found.births.this_year), detail),
        Fact("deaths", gettext("Deaths"), formats.number(found.deaths.this_year), detail),
    ]


def _standing(visit: Visit, slow: bool) -> list[Fact]:
    """Return the median age and the rank, for a place that has only two other cards."""
    if not (slow or visit.derived):
        return []
    facts, year = [], visit.moment.year
    read = partial(indicators_in, visit.catalog, visit.clock, year)
    key = ("indicators", visit.place, visit.revision.slug, year)
    row = from_database(partial(remember, visit, key, read))
    if row and row.median_age is not None:
        age = formats.number(row.median_age, 1)
        title, modelled = gettext("Median age"), row.status != "official"
        facts.append(Fact("median", title, age, gettext("years old"), "ages", modelled))
    if standing := standing_in_state(visit):
        rank = gettext("No. {rank}").format(rank=formats.number(standing.rank))
        detail = gettext("of {count} municipalities").format(count=formats.number(standing.total))
        facts.append(Fact("rank", gettext("Size in its state"), rank, detail, "in-uf"))
    return facts


def _start(visit: Visit, found: Events | None) -> dict[str, Any]:
    reading = visit.reading.to_json() | {"place": visit.catalog.places.address(visit.place)}
    return {
        "now": round(time.time() * 1000),
        "generation": visit.catalog.generation,
        "reading": reading,
        "query": visit.query,
        "zone": visit.place.zone.key,
        "offset": visit.clock.basis.utc_offset,
        "words": {
            "pace": pace_words(visit.reading),
            "next": gettext("next in {}"),
            "offline": gettext("No connection: the clock has stopped"),
            **_flow_words(),
        },
        "events": found and {"at": reading["at"], **{f: asdict(getattr(found, f)) for f in _FLOWS}},
    }
