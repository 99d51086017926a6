"""One UF's columns turned into each municipality's share at each knot."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from projections.clocks.shares import (
    BASIS,
    FIRST_KNOT,
    LATEST_CENSUS,
    SHORTEST_TREND,
    FigureKind,
    Origin,
    Parent,
    UfShares,
    monthly_totals,
)
from projections.messages import Finding, Message, Severity
from projections.methods.aibi import held_above_zero
from projections.methods.drift import between_knots, trend_weights
from projections.methods.imputation import with_later_shares
from projections.municipal_codes import fewest_municipalities, uf_of
from projections.tables import Floats
from projections.towns.fit.columns import ROUNDING, Column, as_array, named
from projections.towns.fit.editions import default_knots
from projections.towns.fit.parents import Cession, find_cessions, impute
from projections.towns.fit.plausibility import suspect

# Higher than the clock's own, because the clock carries a filled share on as part of a trend.
_KNEE = 0.5
# Where a table leaves out less than this share of the UF, a small gap between the table and the
# revision would be a large one for those left out.
FEW = 0.25
PLAUSIBLE = 1.35  # as a ratio of two totals; the censuses are within 10% of the revisions


def expected_shares(
    shares: Floats,
    years: Sequence[int],
    year: int,
    july: Mapping[int, float],
    censuses: Collection[int],
) -> Floats:
    """Return each municipality's share in `year` by a clock drawn through its other figures.

    `shares` is [municipality, one of `years`], NaN where there is no figure, and `july` has the
    UF's population by year. A municipality with no other figure has its share of that year.
    """
    expected = shares[:, list(years).index(year)].copy()
    known = np.isfinite(shares) & (np.array(years) != year)
    first = BASIS.month_of_figure(years[0])
    totals = monthly_totals(july, np.arange(first, BASIS.month_of_figure(years[-1]) + 1))
    patterns, groups = np.unique(known, axis=0, return_inverse=True)
    for group, pattern in enumerate(patterns):
        if own := np.array(years)[pattern].tolist():
            knots, base = default_knots(own, set(censuses).intersection(own))
            rows = groups.ravel() == group
            at_knots = shares[rows][:, [list(years).index(knot) for knot in knots]]
            start, last, at = (12 * (each - years[0]) for each in (base, knots[-1], year))
            change = at_knots[:, -1] - at_knots[:, knots.index(base)]
            drift = change * trend_weights(totals, start, last)[at]
            straight = between_knots(at_knots, knots, year) + drift
            expected[rows] = held_above_zero(straight, _KNEE * at_knots.min(axis=1))
    return expected


def fill_part_of_a_table(shares: Floats, expected: Floats, *, whole: bool) -> Floats:
    """Return the shares, where those with none (NaN) divide what the others leave.

    They keep their `expected` shares relative to one another and, unless these municipalities
    are the `whole` UF, to the rest of it.
    """
    missing = np.isnan(shares)
    left = 1 - float(np.nansum(shares))
    room = float(expected[missing].sum())
    if not whole:
        with_rest = max(room, 1 - float(expected[~missing].sum()))
        room = with_rest if with_rest >= FEW else max(room, left)
    factor = left / room if room else 0.0
    if room < FEW:
        factor = min(max(factor, 1 / PLAUSIBLE), PLAUSIBLE)  # any more is spread over everyone
    return np.where(missing, expected * factor, shares)


_CLOSE = 0.02  # by which a revision's total may move the few that a table leaves out


@dataclass(frozen=True, slots=True)
class Plan:
    """How to fit."""

    expected: Callable[[str, int], float | None]  # a UF's population in a year, by the revision
    years: tuple[int, ...] | None = None  # the only knots, the base first; None chooses them
    raw: bool = False
    parents: Sequence[Parent] = ()
    plain: bool = False
    any_size: bool = False  # an implausible figure is a warning, not an error


@dataclass(eq=False)
class _Year:
    people: dict[str, float]
    total: float  # the UF's population, as these figures count it
    whole: bool  # they leave out no municipality that existed
    stated: bool  # the total is a table's own
    columns: list[Column]


def _without_extinct(uf: str, columns: Sequence[Column]) -> Sequence[Column]:
    """Leave out the municipalities that no table has listed since before a complete census."""
    complete = (
        each.year
        for each in columns
        if each.heading.kind is FigureKind.CENSUS
        and len(each.people) >= fewest_municipalities(uf, LATEST_CENSUS)
    )
    census = max(complete, default=0)
    alive = set().union(*(each.people for each in columns if each.year >= census))
    return [
        each
        if alive.issuperset(each.people)
        else replace(each, people={code: n for code, n in each.people.items() if code in alive})
        for each in columns
    ]


class UfFitter:
    """Fits one UF. Afterwards its attributes say what had to be assumed."""

    def __init__(
        self,
        uf: str,
        columns: Sequence[Column],
        plan: Plan,
        names: Mapping[str, str],
        later: Sequence[Column],
    ) -> None:
        """`later` has the columns by which a new municipality is weighed against its parents."""
        self.uf, self._published, self.plan, self.names = uf, columns, plan, names
        first = min(FIRST_KNOT, *plan.years or [FIRST_KNOT])
        recent = [each for each in columns if each.year >= first] or columns
        self.columns = columns = _without_extinct(uf, recent)
        self._later = later
        self.years = sorted({each.year for each in columns} | set(plan.years or ()))
        self.censuses = {each.year for each in columns if each.heading.kind is FigureKind.CENSUS}
        # The knots that every municipality passes through.
        self.regular, self.base = default_knots(self.years, self.censuses)
        if plan.years:
            self.regular, self.base = sorted(set(plan.years)), plan.years[0]
        self.findings: list[Finding] = []
        self.cessions: list[Cession] = []  # that were imputed in the base year
        self.gone: list[str] = []  # with a figure before the last knot, and no clock
        self.unscaled = False
        self._first_years: dict[str, int] = {}
        for column in sorted(columns, key=lambda each: each.year):
            if not column.heading.restated:
                self._first_years = dict.fromkeys(column.people, column.year) | self._first_years

    def fit(self) -> UfShares:
        regular, base, last = self.regular, self.base, self.regular[-1]
        # A census is restated within the borders of the next, which suit only a much later knot.
        years = {
            year: self._year(year, restated=last - year >= SHORTEST_TREND) for year in self.years
        }
        everyone = sorted({code for each in self.columns for code in each.people})
        codes = self._with_clocks(everyone, years, last)
        observed = set(years[base].people)
        for year in regular:
            cessions = self._impute(years[year], year, codes)
            self.cessions = cessions if year == base else self.cessions
        if not self.plan.plain:
            self._carry_into_later_borders(years, regular, codes)
        self._keep_bundled_base(years[base], base)
        for year in regular if self.plan.any_size else years:
            self._check_total(years[year], year)
        counts = [list(map(each.people.get, codes, repeat(np.nan))) for each in years.values()]
        shares = np.transpose(counts) / [each.total for each in years.values()]
        # A municipality that later tables leave out still passes through its own latest figure.
        latest = np.array(self.years)[-1 - np.isfinite(shares)[:, ::-1].argmax(axis=1)]
        knots = regular if self.plan.years else sorted({*regular, *latest.tolist()})
        whole = self._is_whole(codes, list(years.values()), last)
        filled = [
            self._at_knot(years, year, shares, None if year in regular else latest == year, whole)
            for year in knots
        ]
        imputed = {each.child for each in self.cessions}
        stored = {code for each in self._published if not each.edition for code in each.people}
        mistyped = {code for code in self.gone if code not in self.names and code not in stored}
        listed = set().union(*(each.people for each in self._published))
        others = sorted(listed.difference(codes, mistyped))
        noted = (code for code in self.gone if code in self.names or code in mistyped)
        self.gone = [code for code in noted if self._first_years.get(code, last) < last]
        used = [column for year in knots for column in years[year].columns]
        return UfShares(
            uf=self.uf,
            knots=tuple(knots),
            base=base,
            totals=tuple(years[year].total for year in knots),
            codes=tuple(codes),
            names=tuple(self.names.get(code, code) for code in codes),
            shares=np.column_stack(filled),
            origins={
                code: Origin.PARENTS if code in imputed else Origin.LATER_SHARE
                for code in codes
                if code not in observed and self._first_years.get(code, last) > base
            },
            sources=tuple(dict.fromkeys(column.heading.source for column in used)),
            published=tuple(column.heading for column in self._published),
            figures=as_array(self._published, [*codes, *others]),
            other_codes=tuple(others),
            plain=self.plan.plain or self.plan.raw,
            raw=self.plan.raw,
            fixed_knots=bool(self.plan.years),
            parents=tuple(row for row in self.plan.parents if uf_of(row.child) == self.uf),
        )

    def _keep_bundled_base(self, figures: _Year, year: int) -> None:
        """Give the municipalities that still follow the bundled trend the share that it began at.

        That is in today's borders, unlike a census as it was counted.
        """
        for column in self.columns:
            if column.is_bundled and column.year == year and column.heading.total:
                scale = figures.total / column.heading.total
                own = {code: people * scale for code, people in column.people.items()}
                others = {code: n for code, n in figures.people.items() if code not in own}
                if figures.whole and others:
                    room = (figures.total - sum(own.values())) / sum(others.values())
                    others = {code: people * room for code, people in others.items()}
                figures.people = others | own

    def _with_clocks(self, codes: list[str], years: Mapping[int, _Year], last: int) -> list[str]:
        """Return the municipalities that exist at the last knot, and note the others."""
        # A table that adds up to its own row for the UF shows that there are no others.
        proven = [year for year, own in years.items() if year <= last and own.whole and own.stated]
        listed = set().union(*(years[y].people for y in years if y >= max(proven, default=0)))
        stored = {code for each in self.columns if not each.edition for code in each.people}

        def is_gone(code: str) -> bool:
            # A code that only older tables have, and that nothing names, is most likely mistyped.
            doubtful = not (code in self.names or code in stored)
            final = last in proven or (years[last].whole and (doubtful or bool(self.plan.years)))
            return final or code not in listed

        self.gone = [code for code in codes if code not in years[last].people and is_gone(code)]
        return sorted(set(codes).difference(self.gone))

    def _is_whole(self, codes: Sequence[str], years: Sequence[_Year], last: int) -> bool:
        """Say whether these are all the UF's municipalities, in one table or across several."""
        if any(each.whole and each.stated for each in years):
            return True
        if not self.plan.expected(self.uf, last):
            return any(each.whole for each in years)
        fall_short = any(each.stated and each.people.keys() >= set(codes) for each in years)
        return not fall_short and len(codes) >= fewest_municipalities(self.uf, last)

    def _year(self, year: int, *, restated: bool) -> _Year:
        columns = self._preferred(year)
        if not restated:
            columns = [each for each in columns if not each.heading.restated] or columns
        columns.sort(key=lambda c: (c.heading.precedence, not c.heading.restated, not c.edition))
        stated = next((each.heading.total for each in columns if each.heading.total), None)
        people: dict[str, float] = {}
        used = []
        for column in columns:
            heading = column.heading
            # What was worked back from parameters holds a share, not a count.
            scale = stated / heading.total if stated and heading.total and heading.modelled else 1
            fresh = column.people
            if people or scale != 1:
                fresh = {c: n * scale for c, n in fresh.items() if c not in people}
            if fresh:
                people |= fresh
                used.append(column)
        listed, expected = sum(people.values()), self.plan.expected(self.uf, year)
        if stated:
            whole = listed >= stated * (1 - ROUNDING)
        else:
            enough = len(people) >= fewest_municipalities(self.uf, year) or not expected
            whole = bool(people) and enough and self._lacks_only_newer(people, year)
        total = listed if whole else stated or max(listed, expected or 1.0)
        return _Year(people, total, whole, bool(stated), used)

    def _preferred(self, year: int) -> list[Column]:
        """Return a year's columns, less those that a complete table of the UF outranks."""
        columns = [each for each in self.columns if each.year == year]
        for rank in sorted({each.heading.precedence for each in columns})[:-1]:
            best = [each for each in columns if each.heading.precedence <= rank]
            listed = set().union(*(each.people for each in best))
            if len(listed) >= fewest_municipalities(self.uf, year):
                return best
        return columns

    def _lacks_only_newer(self, people: Mapping[str, float], year: int) -> bool:
        """Say whether the municipalities with no figure in a year may all be newer than it."""
        absent = [code for code in self._first_years if code not in people and code in self.names]
        if any(self._first_years[code] < year for code in absent):
            return False
        firsts = (next(c.people[code] for c in self.columns if code in c.people) for code in absent)
        return sum(firsts) <= FEW * sum(people.values())

    def _impute(self, figures: _Year, year: int, codes: Sequence[str]) -> list[Cession]:
        """Move the people of each municipality that did not exist yet out of its parents."""
        new = [
            c for c in codes if c not in figures.people and self._first_years.get(c, 9999) > year
        ]
        if not new:
            return []
        later = [each for each in self._later if each.year > year or each.heading.restated]
        counted = {c for each in figures.columns if not each.heading.modelled for c in each.people}
        cessions = find_cessions(
            new, self.plan.parents, [each for each in later if each.year >= year]
        )
        return impute(figures.people, [s for s in cessions if counted.issuperset(s.parents)])

    def _carry_into_later_borders(
        self, years: dict[int, _Year], knots: Sequence[int], codes: Sequence[str]
    ) -> None:
        """Scale the knots before a restated census by the ratio of its two figures."""
        for index, year in enumerate(knots):
            if not index or not any(each.heading.restated for each in years[year].columns):
                continue
            counted = self._year(year, restated=False)
            self._impute(counted, year, codes)
            restated = years[year].people
            for earlier in (years[each] for each in knots[:index]):
                for code in earlier.people.keys() & counted.people.keys() & restated.keys():
                    earlier.people[code] *= restated[code] / (
                        counted.people[code] or restated[code]
                    )

    def _at_knot(
        self,
        years: dict[int, _Year],
        year: int,
        shares: Floats,
        only: Floats | None,
        whole: bool,
    ) -> Floats:
        """Return every share at a knot. `only` marks the municipalities that the knot is for."""
        figures, own = years[year], shares[:, self.years.index(year)]
        if only is not None:
            own = np.where(only, own, np.nan)
        if (missing := np.isnan(own)).any():
            july = {each: years[each].total for each in self.years}
            span = range(self.years[0], self.years[-1] + 1)
            july = {y: n for y in span if (n := self.plan.expected(self.uf, y))} or july
            expected = expected_shares(shares, self.years, year, july, self.censuses)
            if only is not None:
                own = np.where(missing, expected, own)
            elif figures.whole:
                own = with_later_shares(own, expected, whole=True)
            else:
                own = self._scaled_to_leave_room(figures, year, own, expected)
                own = fill_part_of_a_table(own, expected, whole=whole)
        self.unscaled |= bool(figures.people) and not (figures.whole or figures.stated or whole)
        return own / own.sum() if whole or own.sum() > 1 else own

    def _scaled_to_leave_room(
        self, figures: _Year, year: int, own: Floats, expected: Floats
    ) -> Floats:
        """Return the shares of a partial table, so that what they leave suits the others."""
        listed = float(np.nansum(own))
        room = max(
            float(expected[np.isnan(own)].sum()), 1 - float(expected[np.isfinite(own)].sum())
        )
        ratio = (1 - listed) / room
        if room < FEW and not figures.stated and abs(ratio - 1) > _CLOSE:
            figures.total *= listed / (1 - room)
            return own * ((1 - room) / listed)
        new = next((each for each in figures.columns if each.edition), None)
        if new and room >= FEW and not 1 / PLAUSIBLE < ratio < PLAUSIBLE:
            code = suspect(new, self.columns)
            message = Message(
                "These figures for {year} leave {left} people for the rest of {uf}, which has "
                "about {expected}. Check {place} first.",
                year=str(year),
                left=round((1 - listed) * figures.total),
                uf=self.uf,
                expected=round(room * figures.total),
                place=named(code, self.names),
            )
            self.findings.append(new.finding(Severity.ERROR, message, code))
        return own

    def _check_total(self, figures: _Year, year: int) -> None:
        expected = self.plan.expected(self.uf, year)
        new = next((each for each in figures.columns if each.edition), None)
        if new and expected and not 1 / PLAUSIBLE < figures.total / expected < PLAUSIBLE:
            message = Message(
                "In {year} the municipalities of {uf} add up to {total}, and the revision has "
                "{expected} people there. These cannot be the same population.",
                year=str(year),
                uf=self.uf,
                total=round(figures.total),
                expected=round(expected),
            )
            self.findings.append(Finding(Severity.ERROR, message, new.heading.file))
