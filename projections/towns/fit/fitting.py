"""The files of a load, with the figures already stored, turned into each UF's shares."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import ceil
from typing import NamedTuple

import numpy as np

from projections.clocks.shares import (
    FIRST_KNOT,
    LATEST_CENSUS,
    Origin,
    UfShares,
    default_years,
    with_parents,
)
from projections.geography import UFS, fold
from projections.messages import Finding, Message, Refusal, Rejected, Severity, shortened
from projections.municipal_codes import fewest_municipalities, with_check_digit
from projections.towns.fit.columns import (
    Column,
    add_columns,
    gives_way,
    has_older_borders,
    merge_editions,
    named,
    replaces,
    stored_columns,
    without_bundled,
    without_quoted,
)
from projections.towns.fit.editions import Counts, check_years, weakness
from projections.towns.fit.knots import Plan, UfFitter
from projections.towns.fit.parents import Cession
from projections.towns.fit.plausibility import implausible_figures, over_their_total

__all__ = ["Fitted", "Plan", "fit_shares"]


class Partial(NamedTuple):
    """A year for which the files list only some of a UF's municipalities."""

    uf: str
    year: int
    listed: int
    existing: int


@dataclass(frozen=True, eq=False)
class Fitted:
    ufs: list[UfShares] = field(default_factory=list)  # those that the files have figures for
    cessions: list[Cession] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    partial: list[Partial] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    listed: int = 0  # of the municipalities with a clock, those that the files have

    @property
    def years(self) -> tuple[int, int]:
        """The base period of most municipalities."""
        periods = [shares.years for shares in self.ufs]
        return max(periods, key=lambda each: sum(len(s.codes) for s in self.ufs if s.years == each))

    @property
    def knots(self) -> list[int]:
        return sorted({year for shares in self.ufs for year in shares.knots})

    def populations(self) -> dict[str, dict[int, float]]:
        """Return each municipality at each knot, as counted or imputed."""
        return {
            code: dict(zip(shares.knots, counts, strict=True))
            for shares in self.ufs
            for code, counts in zip(shares.codes, shares.counts().tolist(), strict=True)
        }


@dataclass(eq=False)
class Assumptions:
    """What a fit left out or had to assume, as lists of municipal codes."""

    names: Mapping[str, str]
    orphans: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)
    unscaled: list[str] = field(default_factory=list)  # UFs
    replaced: list[str] = field(default_factory=list)
    misquoted: list[str] = field(default_factory=list)
    outranked: list[int] = field(default_factory=list)  # years
    older: list[str] = field(default_factory=list)  # UFs, with the year

    def note(self, shares: UfShares, gone: Iterable[str], *, unscaled: bool) -> None:
        """Record what was assumed for one UF."""
        self.orphans += [code for code, how in shares.origins.items() if how is Origin.LATER_SHARE]
        for code in gone:
            (self.gone if code in self.names else self.unknown).append(code)
        if unscaled:
            self.unscaled.append(shares.uf)

    def note_differences(self, stored: Iterable[Column], new: Sequence[Column]) -> None:
        """Record the stored figures that the files change, or that the clocks prefer to theirs.

        What becomes of a census or an estimate is the gate's to say.
        """
        for old, column in product(stored, new):
            before, own = old.heading, column.heading
            if before.modelled or (own.year, own.restated) != (before.year, before.restated):
                continue
            if gives_way(own, before):
                self.misquoted += column.corrects(old.people)
            elif replaces(own, before):
                self.replaced += [] if before.is_official else column.corrects(old.people)
            elif before.precedence < own.precedence and column.corrects(old.people):
                self.outranked.append(own.year)

    def differences(self) -> Iterator[Message]:
        """Yield the warnings about figures that were loaded before."""
        if self.replaced:
            yield Message(
                "The files change figures that were loaded before: {places}.",
                places=self._listed(self.replaced),
            )
        if self.misquoted:
            yield Message(
                "The files quote a census with other figures than the loaded ones, which were "
                "kept: {places}.",
                places=self._listed(self.misquoted),
            )
        if self.older:
            yield Message(
                "The loaded figures were kept for {tables}: they have the same people in newer "
                "borders.",
                tables=shortened(self.older),
            )
        if self.outranked:
            yield Message(
                "The figures for {years} differ from official ones that are loaded. They stand "
                "beside those, and the clocks do not follow them.",
                years=shortened(sorted(set(map(str, self.outranked)))),
            )

    def warnings(self, years: tuple[int, int], read: Iterable[str]) -> Iterator[Message]:
        """Yield the other warnings. `read` has the codes that the files have figures for."""
        first, last = map(str, years)
        fitted = sorted(set(read).difference(self.unknown, self.gone))
        if self.orphans:
            yield Message(
                "With no figure for {first} and no parent to take one from, these keep the share "
                "of their UF that they have in {last}: {places}.",
                first=first,
                last=last,
                places=self._listed(self.orphans),
            )
        if self.unknown:
            yield Message("Unknown codes were left out: {codes}.", codes=self._listed(self.unknown))
        if irregular := [code for code in fitted if code != with_check_digit(code)]:
            yield Message(
                "The check digit of these codes is wrong: {places}.", places=self._listed(irregular)
            )
        if self.gone:
            yield Message(
                "These have no figure for {year}, and are not in this fit: {places}.",
                year=last,
                places=self._listed(self.gone),
            )
        if nameless := [code for code in fitted if code not in self.names]:
            yield Message(
                "No file names these, so they go by their codes: {codes}. Add a file with names.",
                codes=self._listed(nameless),
            )
        if self.unscaled:
            yield Message(
                "The files have neither all the municipalities of {ufs} nor a row for the UF, so "
                "those counts were not scaled.",
                ufs=", ".join(dict.fromkeys(self.unscaled)),
            )

    def _listed(self, codes: Iterable[str]) -> str:
        return shortened([named(code, self.names) for code in dict.fromkeys(codes)])


def fit_shares(counts: Counts, plan: Plan, stored: Mapping[str, UfShares] | None = None) -> Fitted:
    """Fit the UFs that `counts` has figures for, adding those to the `stored` ones.

    Raises `Refusal` or `Rejected`.
    """
    stored = stored or {}
    counts = replace(counts, names=_current_names(counts, stored))
    assumed = Assumptions(counts.names)
    by_age = any(edition.by_age for edition in counts.editions)
    editions = [edition for edition in counts.editions if edition.by_age == by_age]
    new, conflicts = merge_editions(editions, counts.names)
    columns = _with_stored(new, stored, assumed)
    if not columns:
        raise _nothing_to_fit(counts)
    plan = _completed(plan, counts, {edition.year for edition in editions}, columns)
    # Children are weighed by whole populations where there are any, as in the report.
    everyone = [edition for edition in counts.editions if by_age and not edition.by_age]
    weights, _ = merge_editions(everyone, counts.names)
    fitted = Fitted(unknown=list(counts.unknown), findings=list(counts.findings))
    for uf, own in columns.items():
        fitter = UfFitter(uf, own, plan, counts.names, weights.get(uf, own))
        knots = () if plan.any_size else fitter.regular
        fitted.findings.extend(implausible_figures(own, counts.names, knots))
        fitted.findings.extend(over_their_total(uf, own, counts.names))
        if not plan.years or any(column.year == plan.years[-1] for column in own):
            fitted.ufs.append(_with_origins(fitter.fit(), stored.get(uf)))
            fitted.cessions.extend(fitter.cessions)
            kept = [each for each in new[uf] if f"{uf} ({each.year})" not in assumed.older]
            fitted.partial.extend(_partial(fitted.ufs[-1], kept))
            fitted.findings.extend(fitter.findings)
            assumed.note(fitted.ufs[-1], fitter.gone, unscaled=fitter.unscaled)
    fitted.unknown.extend(dict.fromkeys(assumed.unknown))
    for year, findings in conflicts.items():
        # Files may disagree about a year that no clock passes through.
        used = year in fitted.knots
        fitted.findings.extend(
            f if used else replace(f, severity=Severity.WARNING) for f in findings
        )
    codes = [code for each in new.values() for column in each for code in column.people]
    warnings = [
        weakness(*fitted.years),
        _called_partial(fitted.partial),
        _renamings(counts.names, stored),
        *assumed.differences(),
        *assumed.warnings(fitted.years, codes),
    ]
    fitted.findings.extend(Finding(Severity.WARNING, each) for each in warnings if each)
    if any(finding.severity is Severity.ERROR for finding in fitted.findings):
        raise Rejected(fitted.findings)
    clocks = {code for shares in fitted.ufs for code in shares.codes}
    return replace(fitted, listed=len(clocks.intersection(codes)))


def _current_names(counts: Counts, stored: Mapping[str, UfShares]) -> dict[str, str]:
    """Return the names, with no municipality renamed by a table that is older than its UF's.

    A name that is another municipality's stays, so that the gate sees codes that were swapped.
    """
    names, renamed = dict(counts.names), set(counts.new_names)
    for shares in stored.values():
        latest = max((each.year for each in shares.published if not each.modelled), default=0)
        for code, name in zip(shares.codes, shares.names, strict=True):
            if code in renamed and name != code:
                years = [each.year for each in counts.editions if code in each.people]
                others = {fold(each) for each in shares.names if each != name}
                if max(years, default=latest) < latest and fold(names[code]) not in others:
                    names[code] = name
    return names


def _renamings(names: Mapping[str, str], stored: Mapping[str, UfShares]) -> Message | None:
    renamed = [
        f"{name} → {names[code]} ({code})"
        for shares in stored.values()
        for code, name in zip(shares.codes, shares.names, strict=True)
        if name not in (code, names.get(code, name)) and fold(name) != fold(names[code])
    ]
    message = Message("The files rename these municipalities: {places}.", places=shortened(renamed))
    return message if renamed else None


def _partial(shares: UfShares, new: Sequence[Column]) -> Iterator[Partial]:
    """Yield the latest year for which the new columns leave out municipalities that existed."""
    for year in sorted({each.year for each in new if each.year >= FIRST_KNOT}, reverse=True):
        listed = len(set().union(*(each.people for each in new if each.year == year)))
        existing = ceil(fewest_municipalities(shares.uf, year))
        if year >= LATEST_CENSUS:
            since = [LATEST_CENSUS <= each.year <= year for each in shares.published]
            figures = shares.figures[: len(shares.codes), since]
            existing = max(existing, int(np.isfinite(figures).any(axis=1).sum()))
        if listed < existing:
            yield Partial(shares.uf, year, listed, existing)
            return


def _called_partial(partial: Sequence[Partial]) -> Message | None:
    message = Message(
        "This is a partial table, with only some of a UF's municipalities: {tables}. The others "
        "have no figure for that year, and follow their trends.",
        tables=shortened([f"{p.uf} {p.listed}/{p.existing} ({p.year})" for p in partial]),
    )
    return message if partial else None


def _with_stored(
    new: Mapping[str, list[Column]], stored: Mapping[str, UfShares], assumed: Assumptions
) -> dict[str, list[Column]]:
    """Return all the columns of each UF that has new ones."""
    columns = {}
    for uf in (each.code for each in UFS):
        own = [_without_unknown(column, assumed) for column in new.get(uf, [])]
        if own := [column for column in own if any(column.people.values())]:
            before = stored_columns(stored[uf]) if uf in stored else []
            older = [column for column in own if has_older_borders(column, before)]
            assumed.older += [f"{uf} ({column.year})" for column in older]
            own = [column for column in own if column not in older]
            assumed.note_differences(before, own)
            own = without_quoted(before, own)
            columns[uf] = without_bundled(add_columns(uf, before, own))
    return columns


def _without_unknown(column: Column, assumed: Assumptions) -> Column:
    """Drop the codes that nothing names and whose check digit is wrong."""
    odd = {c for c in column.people if c not in assumed.names and c != with_check_digit(c)}
    if not odd:
        return column
    assumed.unknown += sorted(odd)
    return replace(column, people={c: n for c, n in column.people.items() if c not in odd})


def _completed(
    plan: Plan, counts: Counts, own: set[int], columns: Mapping[str, list[Column]]
) -> Plan:
    """Return the plan with the files' own parents and, for plain AiBi, with its two years."""
    years = sorted({column.year for each in columns.values() for column in each})
    asked = plan.years
    if asked:
        check_years(years, asked)
    elif plan.plain or plan.raw:
        earlier = [year for year in years if year <= max(own)]
        asked = default_years(sorted(own) if len(own) > 1 else earlier if earlier[1:] else years)
    parents = with_parents(plan.parents, counts.parents)
    return replace(plan, years=asked, parents=parents, plain=plan.plain or plan.raw)


def _with_origins(shares: UfShares, before: UfShares | None) -> UfShares:
    """Keep the mark of an imputed count that an older fit stored among its figures."""
    if before is None or before.base != shares.base:
        return shares
    counted = [each.year == shares.base and not each.modelled for each in shares.published]
    rows = zip(shares.codes, shares.figures[:, counted] > 0, strict=False)
    lacking = {code for code, row in rows if not row.any()}
    kept = {
        c: each for c, each in before.origins.items() if each is Origin.PARENTS and c in lacking
    }
    return replace(shares, origins={**kept, **shares.origins})


def _nothing_to_fit(counts: Counts) -> Refusal:
    if counts.parents and not counts.editions:
        return Refusal("A table of parents is loaded together with the populations that it is for.")
    return Refusal("The files have no figures for a known municipality.")
