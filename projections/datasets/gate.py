"""The one check before anything goes live: the site as it would be, against the site as it is."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from projections.clocks.shares import LATEST_CENSUS
from projections.geography import Place, fold
from projections.messages import Finding, Message, Refusal, Rejected, Severity, shortened
from projections.municipal_codes import other_names

JUMP = 1.5  # times a place's present count
SPIKE = 2.0  # times both neighbouring figures; the wars in the UN's tables come close
BREAK = 8.0  # times any one. The most that a census has corrected an estimate by is 5.05
MISS = 0.03  # of a place's population, by the sum of its parts

_OUTDATED = 5  # years after which a newer figure may move a clock far
_SETTLED = 2000  # before it, frontier towns grew tenfold and others were cut to a tenth
_NEAR = 3  # years from today within which a part's present share of its whole still holds
_NO_COINCIDENCE = 50_000  # people, whose number does not stay the same for a year by chance
_MOST_LINES = 5
_PUBLISHED = ("census", "estimate")

Acceptance = bool | Collection[str]
"""Which objections are accepted: all, none, or those with these rules or keys."""

SIZE_RULES = ("jump", "spike", "sum")


class Heading(NamedTuple):
    """What tells one column of figures from another."""

    whole: str  # the code of the place whose parts they are
    day: date
    kind: str
    publisher: str  # empty where it is not known
    restated: bool = False  # recounted within later borders
    quoted: bool = False  # from another publication, to which it gives way


@dataclass(frozen=True)
class Column:
    """The figures under one heading, by place."""

    people: Mapping[str, float]
    complete: bool = False  # it has all the parts of its whole
    totals: tuple[float, ...] = ()  # of its whole, if all the parts should add up to one of them


@dataclass(frozen=True)
class Public:
    """What the site shows at one moment."""

    places: Mapping[str, Place] = field(default_factory=dict)
    counts: Mapping[str, float] = field(default_factory=dict)  # of each place that has a clock
    columns: Mapping[Heading, Column] = field(default_factory=dict)
    holdings: Mapping[Message, Collection[str]] = field(default_factory=dict)  # places, by table


@dataclass(frozen=True, slots=True)
class Objection:
    """All that one rule has against a change."""

    rule: str
    key: str  # the same for as long as the same places and figures break the rule
    lines: list[Message]


@dataclass(frozen=True, slots=True)
class Verdict:
    objections: list[Objection] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)  # what passes, and is worth knowing

    @property
    def lines(self) -> list[Message]:
        return [line for objection in self.objections for line in objection.lines]

    @property
    def keys(self) -> list[str]:
        return [objection.key for objection in self.objections]

    def __add__(self, other: "Verdict") -> "Verdict":
        return Verdict(self.objections + other.objections, self.notes + other.notes)

    def warnings(self, *, dry_run: bool = False) -> list[Finding]:
        """Return the objections, as accepted or as what a dry run met, and then the notes."""
        lines = [
            Message("It would need --accept: {cause}", cause=line)
            if dry_run
            else Message("Accepted: {cause}", cause=line)
            for line in self.lines
        ]
        return [Finding(Severity.WARNING, line) for line in (*lines, *self.notes)]

    def require(self, accept: Acceptance) -> None:
        """Raise `Stopped` unless every objection is accepted."""
        if accept is not True and any(
            {each.rule, each.key}.isdisjoint(accept or ()) for each in self.objections
        ):
            raise Stopped(self)


class Stopped(Rejected):
    """A change that may go live only once someone accepts the objections to it."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__([Finding(Severity.ERROR, line) for line in verdict.lines])
        self.verdict = verdict


def causes_of(refusal: Refusal) -> list[Message]:
    """Return the sentences that say why something was refused."""
    if isinstance(refusal, Rejected):
        return [error.message for error in refusal.errors]
    return [refusal.message]


_Part = Callable[[datetime], Public]
_PARTS: list[_Part] = []


def public_part(read: _Part) -> _Part:
    """Register a function that reads a part of what the site shows at a moment."""
    _PARTS.append(read)
    return read


def read_site(at: datetime) -> Public:
    """Return what the site shows, as the current transaction sees it."""
    parts = [read(at) for read in _PARTS]
    return Public(
        **{
            each.name: {k: v for part in parts for k, v in getattr(part, each.name).items()}
            for each in fields(Public)
        }
    )


def compare(before: Public, after: Public, today: date) -> Verdict:
    """Return what speaks against going from one state of the site to another."""
    change = _Change(before, after, today)
    rules = {
        "jump": change.jumps(),
        "spike": change.spikes(),
        "sum": change.missed_totals(),
        "clock": change.lost_clocks(),
        "figure": change.lost_figures(),
        "table": change.lost_holdings(),
        "name": change.borrowed_names(),
        "future": change.future_figures(),
        "repeat": change.repeated_years(),
    }
    objections = []
    for rule, faults in rules.items():
        if found := dict(faults):
            digest = hashlib.sha256(repr(sorted(map(repr, found))).encode()).hexdigest()
            objections.append(Objection(rule, f"{rule}-{digest[:16]}", _first(found.values())))
    return Verdict(objections, _first(list(change.reissues())))


_Faults = Iterator[tuple[object, Message]]
"""Each fault's identity, which holds no count that moves with time, and its description."""


@dataclass
class _Change:
    before: Public
    after: Public
    today: date

    def jumps(self) -> _Faults:
        for code in self._largest_first(self.before.counts.keys() & self.after.counts.keys()):
            old, new = self.before.counts[code], self.after.counts[code]
            ratio = _ratio(old, new)
            if ratio >= JUMP and not self._is_brought_up_to_date(code, ratio):
                message = Message(
                    "{place} would go from {before} people to {after}.",
                    place=self._label(code),
                    before=_people(old),
                    after=_people(new),
                )
                yield code, message

    def _is_brought_up_to_date(self, code: str, jump: float) -> bool:
        """Tell whether a jump comes from the place's first figure in years or since a census.

        Its count was then our own long extrapolation, so its two figures are compared as well.
        """
        old, new = (_latest(site, code) for site in (self.before, self.after))
        if old is None or new is None or new.day <= old.day:
            return False
        recounted = new.kind == "census" or old.day.year < LATEST_CENSUS <= new.day.year
        step = _ratio(self.before.columns[old].people[code], self.after.columns[new].people[code])
        return (recounted or new.day.year - old.day.year >= _OUTDATED) and min(jump, step) < BREAK

    def spikes(self) -> _Faults:
        series: dict[tuple[str, str], dict[int, float]] = {}
        wholes = {heading.whole for heading in self._new}
        compiled = {h for h in self.after.columns if self._is_compiled(h)}
        rough = {(h.whole, h.day.year) for h in compiled}
        for heading, column in self.after.columns.items():
            if heading.whole in wholes:
                for code, people in column.people.items():
                    series.setdefault((heading.whole, code), {})[heading.day.year] = people
        spans = {key: (min(own.values()), max(own.values())) for key, own in series.items()}
        for heading, figures in self._new.items():
            year = heading.day.year
            if year < _SETTLED and (heading.kind == "census" or heading.quoted):
                continue
            limit = BREAK if heading in compiled else SPIKE
            steps = not any((heading.whole, each) in rough for each in (year - 1, year, year + 1))
            for code, people in figures.items():
                own, (low, high) = series[heading.whole, code], spans[heading.whole, code]
                if high / SPIKE < people < low * SPIKE:  # as nearly all are, and quick to tell
                    continue
                if other := _contradicting_year(own, year, people, limit, steps=steps):
                    message = Message(
                        "{place} would have {here} people in {year}, and {there} in {other_year}.",
                        place=self._label(code),
                        here=_people(people),
                        year=str(year),
                        there=_people(own[other]),
                        other_year=str(other),
                    )
                    yield (code, year, people), message

    def _is_compiled(self, heading: Heading) -> bool:
        """Tell a compilation's old years, which jump with every change of method or borders."""
        return heading.quoted and heading.day.year < self.today.year - _OUTDATED

    def missed_totals(self) -> _Faults:
        for heading in self._new:
            column = self.after.columns[heading]
            if not column.totals or (share := self._share(heading, column)) is None:
                continue
            listed = sum(column.people.values())
            if all(abs(listed - share * total) > MISS * total for total in column.totals):
                message = Message(
                    "In {year} the municipalities listed for {place} add up to {listed}, where "
                    "its own population calls for {expected}.",
                    year=str(heading.day.year),
                    place=self._label(heading.whole),
                    listed=_people(listed),
                    expected=_people(share * column.totals[0]),
                )
                yield (heading, listed), message

    def _share(self, heading: Heading, column: Column) -> float | None:
        """Return the share of their whole that the listed places have, if it is known."""
        if column.complete:
            return 1
        counts = self.before.counts
        if abs(heading.day.year - self.today.year) > _NEAR:
            return None
        if not counts.keys() >= {heading.whole, *column.people}:
            return None
        return sum(counts[code] for code in column.people) / counts[heading.whole]

    def lost_clocks(self) -> _Faults:
        if lost := self.before.counts.keys() - self.after.counts.keys():
            message = Message(
                "These places would lose their clocks: {places}.", places=self._listed(lost)
            )
            yield tuple(sorted(lost)), message

    def lost_figures(self) -> _Faults:
        for heading, lost in self._gone.items():
            if lost := lost - self._reissued(heading):
                message = Message(
                    "{figures} would be lost or replaced for {places}.",
                    figures=_described(heading),
                    places=self._listed(lost),
                )
                yield (heading, *sorted(lost)), message

    def reissues(self) -> Iterator[Message]:
        for heading in self._gone:
            if corrected := self._reissued(heading):
                yield Message(
                    "{figures} is corrected by its publisher for {places}.",
                    figures=_described(heading),
                    places=self._listed(corrected),
                )

    def _reissued(self, heading: Heading) -> set[str]:
        """Return the places whose estimate gives way to another of the same publisher."""
        column = self.after.columns.get(heading._replace(quoted=False))
        final = heading.kind == "census" and not heading.quoted
        if column is None or not heading.publisher or final:
            return set()
        return self._gone[heading] & column.people.keys()

    def lost_holdings(self) -> _Faults:
        for what, codes in self.before.holdings.items():
            if lost := set(codes).difference(self.after.holdings.get(what, ())):
                message = Message(
                    "{what}: the figures of {places} would leave the site.",
                    what=what,
                    places=self._listed(lost),
                )
                yield (str(what), *sorted(lost)), message

    def borrowed_names(self) -> _Faults:
        before, after = self.before.places, self.after.places
        renamed = {
            code: fold(after[code].name)
            for code in before.keys() & after.keys()
            if before[code].name != after[code].name
            and fold(before[code].name) != fold(after[code].name)
        }
        bearers: dict[str, list[Place]] = {}
        for place in before.values() if renamed else ():
            bearers.setdefault(fold(place.name), []).append(place)
        for code in self._largest_first(renamed):
            # Names repeat between states, so a town may get such a one as its first or its own.
            is_own = renamed[code] in map(fold, other_names().get(code, ()))
            may_repeat = is_own or before[code].name == code
            for other in bearers.get(renamed[code], ()):
                if other.parent == before[code].parent or not may_repeat:
                    message = Message(
                        "{place}, code {code}, would be renamed {name}, the name of the "
                        "municipality {other}.",
                        place=before[code].label,
                        code=code,
                        name=after[code].name,
                        other=other.code,
                    )
                    yield (code, renamed[code]), message

    def future_figures(self) -> _Faults:
        for heading in self._new:
            if heading.kind in _PUBLISHED and heading.day > self.today:
                message = Message(
                    "{figures} for {place} is dated in the future.",
                    figures=_described(heading),
                    place=self._label(heading.whole),
                )
                yield heading, message

    def repeated_years(self) -> _Faults:
        by_year: dict[tuple[str, int], list[Column]] = {}
        for heading, column in self.after.columns.items():
            by_year.setdefault((heading.whole, heading.day.year), []).append(column)
        for heading in self._new:
            people, year = self.after.columns[heading].people, heading.day.year
            for other in (year + 1, year - 1) if sum(people.values()) >= _NO_COINCIDENCE else ():
                if any(_repeats(people, e.people) for e in by_year.get((heading.whole, other), ())):
                    message = Message(
                        "The figures of {year} for {place} only repeat those of {earlier}.",
                        year=str(max(year, other)),
                        place=self._label(heading.whole),
                        earlier=str(min(year, other)),
                    )
                    yield (heading.whole, max(year, other)), message

    @cached_property
    def _new(self) -> dict[Heading, Mapping[str, float]]:
        """The figures that are not on the site yet. Those that are were judged before."""
        return _lacking(self.after.columns, self.before.columns)

    @cached_property
    def _gone(self) -> dict[Heading, set[str]]:
        """The places whose census or estimate would no longer be there."""
        gone = _lacking(self.before.columns, self.after.columns)
        return {heading: set(own) for heading, own in gone.items() if heading.kind in _PUBLISHED}

    def _largest_first(self, codes: Iterable[str]) -> list[str]:
        return sorted(codes, key=lambda code: (-self.before.counts.get(code, 0), code))

    def _label(self, code: str) -> str:
        place = self.after.places.get(code) or self.before.places.get(code)
        return place.names if place else code

    def _listed(self, codes: Iterable[str]) -> str:
        return shortened([self._label(code) for code in self._largest_first(codes)])


def _lacking(
    columns: Mapping[Heading, Column], others: Mapping[Heading, Column]
) -> dict[Heading, Mapping[str, float]]:
    """Return the figures that the others lack, under whichever publisher."""
    alike: dict[Heading, list[Column]] = {}
    for heading, column in others.items():
        alike.setdefault(heading._replace(publisher="", quoted=False), []).append(column)
    lacking: dict[Heading, Mapping[str, float]] = {}
    for heading, column in columns.items():
        people = column.people
        for other in alike.get(heading._replace(publisher="", quoted=False), ()):
            people = {code: n for code, n in people.items() if other.people.get(code) != n}
        if people:
            lacking[heading] = people
    return lacking


def _contradicting_year(
    series: Mapping[int, float], year: int, people: float, limit: float, *, steps: bool
) -> int | None:
    """Return the year of a neighbouring figure, if this one cannot stand among its neighbours."""
    sides = (
        year - 1 if year - 1 in series else max((y for y in series if y < year), default=None),
        year + 1 if year + 1 in series else min((y for y in series if y > year), default=None),
    )
    neighbours = [each for each in sides if each]
    far = [each for each in neighbours if _ratio(people, series[each]) >= limit]
    if len(far) == 2 and (series[far[0]] > people) == (series[far[1]] > people):
        return far[0]
    # At either end of a series, and in a step, there is only one side to go by.
    for other in far if steps else ():
        beyond = series.get(2 * other - year)
        is_the_spike = beyond is not None and _ratio(people, beyond) < SPIKE
        if abs(other - year) == 1 and _ratio(people, series[other]) >= BREAK and not is_the_spike:
            return other
    return None


def _repeats(people: Mapping[str, float], earlier: Mapping[str, float]) -> bool:
    shared = people.keys() & earlier.keys()
    return 2 * len(shared) > len(people) and all(people[c] == earlier[c] for c in shared)


def _latest(site: Public, code: str) -> Heading | None:
    own = (h for h, each in site.columns.items() if h.kind in _PUBLISHED and code in each.people)
    return max(own, key=lambda heading: heading.day, default=None)


def _ratio(one: float, other: float) -> float:
    return max(one, other, 1) / max(min(one, other), 1)


def _people(count: float) -> str:
    """Group the digits by spaces, which read the same in every language."""
    return f"{count:,.0f}".replace(",", "\N{NO-BREAK SPACE}")


def _described(heading: Heading) -> Message:
    year = str(heading.day.year)
    if heading.kind == "census":
        return Message("The census of {year}", year=year)
    return Message("The estimate of {year}", year=year)


def _first(lines: Collection[Message]) -> list[Message]:
    first = list(islice(lines, _MOST_LINES))
    if more := len(lines) - len(first):
        first.append(Message("Others like these: {count}.", count=more))
    return first
