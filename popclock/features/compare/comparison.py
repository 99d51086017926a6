"""The places that an address compares: who overtakes whom, and their chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from django.http import HttpRequest
from django.utils.translation import gettext, ngettext

from popclock.site import wording
from popclock.site.links import link
from popclock.site.visit import OutOfReach, Visit
from projections import formats
from projections.charts import Format, Line, LineChart, Marker
from projections.clocks.instants import to_datetime
from projections.clocks.milestones import Passing, passings
from projections.geography import Place
from projections.messages import Refusal
from projections.methods.months import month_of
from projections.tables import Floats

MOST_PLACES = 5
_YEAR = 365 * 86_400


class Overtaking(NamedTuple):
    passing: Passing
    year: int
    when: str  # a month, or a rough year where a municipal clock is involved
    past: bool
    sentence: str


def names_in(request: HttpRequest) -> list[str]:
    """Return the codes or names in `places`, which may be given more than once."""
    texts = (text.strip() for each in request.GET.getlist("places") for text in each.split(","))
    return list(dict.fromkeys(filter(None, texts)))


def too_many(count: int) -> Refusal:
    """Return the error for more places than a comparison holds."""
    return Refusal(
        "Up to {limit} places can be compared, and that makes {count}. Remove one first.",
        limit=MOST_PLACES,
        count=count,
    )


@dataclass(frozen=True)
class Comparison:
    visits: Sequence[Visit]  # one or more, of the same instant

    @classmethod
    def of(cls, first: Visit, others: Sequence[Place], revision: str) -> "Comparison":
        """Return the comparison at the first visit's instant. Refuse a place that has no figure."""
        visits = [first]
        for place in others:
            clock = first.catalog.clock(place, revision)
            if clock.span(first.method).month_at(first.at) is None:
                raise OutOfReach(clock, first.at, first.method)
            reading = clock.read(first.at, first.method)
            visits.append(Visit(first.catalog, clock, reading, first.method, first.live))
        return cls(visits)

    @property
    def first(self) -> Visit:
        return self.visits[0]

    @property
    def codes(self) -> list[str]:
        return [visit.catalog.places.address(visit.place) for visit in self.visits]

    @property
    def title(self) -> str:
        return " × ".join(wording.label(visit.place) for visit in self.visits)

    @cached_property
    def start(self) -> int:
        """The first instant that all the clocks cover, and at which all the towns exist."""
        starts = [visit.clock.span(visit.method).start for visit in self.visits]
        first_year = self.first.catalog.municipalities.first_year
        of_figure = self.first.revision.basis.instant_of_figure
        return max(starts + [of_figure(first_year(v.place)) for v in self.visits if v.derived])

    @property
    def not_yet_founded(self) -> list[str]:
        """A warning for each town that had no figure of its own yet at the comparison's instant."""
        words = gettext(
            "{place} was first counted on its own in {year}. Before that, the figure is our "
            "guess at the people who lived on its land."
        )
        split_from = self.first.catalog.municipalities.split_from
        return [
            words.format(place=visit.place.label, year=split.year)
            for visit in self.visits
            if (split := split_from(visit.place)) and visit.moment.year < split.year
        ]

    @cached_property
    def query(self) -> dict[str, str]:
        """The choices that the address holds. A revision is named if it is not some place's own."""
        named = (
            v.revision for v in self.visits if v.revision is not v.catalog.revision_for(v.place)
        )
        revision = next(named, None)
        return self.first.query | ({"revision": revision.slug} if revision else {})

    @cached_property
    def end(self) -> int:
        """The last instant worth comparing: a municipality's page stops before its clock does."""
        horizon = self.first.catalog.municipalities.horizon
        ends = [visit.clock.span(visit.method).end for visit in self.visits]
        ends += [max(horizon(each.place), each.at) for each in self.visits if each.derived]
        return min(ends)

    def year_of(self, instant: int) -> int:
        return to_datetime(instant, self.first.revision.basis).year

    def link(
        self, path: str = "/compare", codes: Sequence[str] | None = None, **more: object
    ) -> str:
        """Return an address for these places, or others, under the same choices."""
        places = ",".join(self.codes if codes is None else codes)
        return link(path, **{"places": places, **self.query, **more})

    @cached_property
    def overtakings(self) -> list[Overtaking]:
        """Each time that one place passes another, in order."""
        found = [
            self._overtaking(passing, rough=one.derived or other.derived)
            for one, other in combinations(self.visits, 2)
            for passing in _lasting(passings(one.clock, [other.clock], one.method))
            if self.start <= passing.at < self.end
        ]
        return sorted(found, key=lambda each: each.passing.at)

    @property
    def sentence(self) -> str:
        """The next overtaking, or else the gap between the first two."""
        if coming := [each for each in self.overtakings if not each.past]:
            return f"{coming[0].sentence} {coming[0].when}."
        ahead, behind, *_ = sorted(self.visits, key=lambda visit: -visit.reading.population)
        more, fewer = ahead.reading.population, behind.reading.population
        if more == fewer:
            words, written = gettext("{ahead} and {behind} have the same population."), ""
        elif more < 2 * fewer or not fewer:
            words, gap = (
                ngettext(
                    "{ahead} has {gap} more people than {behind}.",
                    "{ahead} has {gap} more people than {behind}.",
                    wording.verb_count(ahead.place),
                ),
                more - fewer,
            )
            written = formats.number(float(f"{gap:.3g}"))  # both counts move, and are modelled
        else:
            words = ngettext(
                "{ahead} has {gap} times as many people as {behind}.",
                "{ahead} has {gap} times as many people as {behind}.",
                wording.verb_count(ahead.place),
            )
            written = formats.number(more / fewer, 1 if more < 20 * fewer else 0)
        return self._fill(words, ahead.place, behind.place, gap=written)

    def _overtaking(self, passing: Passing, *, rough: bool) -> Overtaking:
        moment, past = (
            to_datetime(passing.at, self.first.revision.basis),
            passing.at <= self.first.at,
        )
        when = (
            gettext("around {year}").format(year=moment.year)
            if rough
            else gettext("in {month}").format(month=formats.month_year(moment))
        )
        words = (
            ngettext(
                "{ahead} overtook {behind}",
                "{ahead} overtook {behind}",
                wording.verb_count(passing.ahead),
            )
            if past
            else ngettext(
                "{ahead} should overtake {behind}",
                "{ahead} should overtake {behind}",
                wording.verb_count(passing.ahead),
            )
        )
        sentence = self._fill(words, passing.ahead, passing.behind)
        return Overtaking(passing, moment.year, when, past, sentence)

    def _fill(self, words: str, ahead: Place, behind: Place, **more: str) -> str:
        sentence = words.format(ahead=self._named(ahead), behind=self._named(behind), **more)
        return sentence[:1].upper() + sentence[1:]

    def _named(self, place: Place) -> str:
        """Return the place's name in a sentence, with its UF where another has the same name."""
        alike = sum(wording.in_full(each.place) == wording.in_full(place) for each in self.visits)
        return place.label if alike > 1 else wording.in_full(place)


def _lasting(found: list[Passing]) -> list[Passing]:
    """Drop each pair of passings that undo each other within a year, and any repeated one."""
    kept: list[Passing] = []
    for passing in found:
        if kept and kept[-1].ahead == passing.ahead:
            continue
        if kept and passing.at - kept[-1].at < _YEAR:
            kept.pop()
        else:
            kept.append(passing)
    return kept


_UNLIKE = 4  # times; past it, the smaller place's line in people looks flat


class Scale(StrEnum):
    PEOPLE = "people"
    INDEX = "index"


def natural_scale(comparison: Comparison) -> Scale:
    """Return the scale on which every line can be read."""
    sizes = [visit.reading.population for visit in comparison.visits]
    return Scale.INDEX if max(sizes) > _UNLIKE * min(sizes) else Scale.PEOPLE


def comparison_chart(comparison: Comparison, scale: Scale) -> LineChart | None:
    """Return the chart of each 1 July that all the clocks cover, or None without two of those."""
    first = comparison.first
    series = [_each_july(visit, comparison.start, comparison.end) for visit in comparison.visits]
    years = sorted(set.intersection(*map(set, series)))
    if len(years) < 2:
        return None
    values: Floats = np.array([[each[year] for year in years] for each in series])
    if scale is Scale.INDEX:
        # A place of nobody has no index.
        values = 100 * values / np.where(values[:, :1] >= 1, values[:, :1], np.nan)
        title = gettext("Population, with {year} as 100").format(year=years[0])
    else:
        title = gettext("Population")
    middles = [year + 0.5 for year in years]
    today = month_of(first.at, first.revision.basis.utc_offset) / 12 + first.moment.day / 365
    return LineChart(
        name="population",
        title=title,
        note=gettext("The clock's count on 1 July."),
        axis_note=True,
        format=Format(1 if scale is Scale.INDEX else 0),
        lines=[
            Line(wording.label(visit.place), middles, row, tone=tone, dashed=tone > 3)
            for tone, (visit, row) in enumerate(zip(comparison.visits, values, strict=True), 1)
        ],
        markers=[Marker(gettext("Today") if first.live else str(first.moment.year), today)],
    )


def _each_july(visit: Visit, start: int, end: int) -> dict[int, float]:
    path = visit.clock.path(visit.method)
    months, edges = path.span.months, path.span.edges
    julys = (months % 12 == 6) & (start <= edges) & (edges <= end)
    return dict(
        zip((months[julys] // 12).tolist(), path.populations()[julys].tolist(), strict=True)
    )
