"""The files of a load, with the figures already stored, turned into each UF's shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from projections.clocks.shares import Origin, UfShares, default_years
from projections.geography import UFS
from projections.messages import Finding, Refusal, Rejected, Severity
from projections.municipal_codes import with_check_digit
from projections.towns.fit.bundle import SOURCES
from projections.towns.fit.columns import (
    Column,
    Counts,
    add_columns,
    stored_columns,
    without_bundled,
    without_quoted,
)
from projections.towns.fit.knots import Plan, UfFitter
from projections.towns.fit.merging import merge_editions
from projections.towns.fit.plausibility import implausible_figures, over_their_total
from projections.towns.fit.splits import Split
from projections.towns.fit.warnings import Assumptions
from projections.towns.fit.years import check_years, weakness

__all__ = ["Fitted", "Plan", "fit_shares"]


@dataclass(frozen=True, eq=False)
class Fitted:
    ufs: list[UfShares] = field(default_factory=list)  # those that the files have figures for
    splits: list[Split] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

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


def fit_shares(counts: Counts, plan: Plan, stored: Mapping[str, UfShares] | None = None) -> Fitted:
    """Fit the UFs that `counts` has figures for, adding those to the `stored` ones.

    Raises `Refusal` or `Rejected`.
    """
    stored = stored or {}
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
    severity = Severity.WARNING if plan.any_size else Severity.ERROR
    for uf, own in columns.items():
        fitted.findings.extend(implausible_figures(own, counts.names, severity))
        fitted.findings.extend(over_their_total(uf, own, counts.names))
        if not plan.years or any(column.year == plan.years[-1] for column in own):
            fitter = UfFitter(uf, own, plan, counts.names, weights.get(uf, own))
            fitted.ufs.append(_with_origins(fitter.fit(), stored.get(uf)))
            fitted.splits.extend(fitter.splits)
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
    warnings = [weakness(*fitted.years), *assumed.warnings(fitted.years, codes)]
    fitted.findings.extend(Finding(Severity.WARNING, each) for each in warnings if each)
    if any(finding.severity is Severity.ERROR for finding in fitted.findings):
        raise Rejected(fitted.findings)
    return fitted


def _with_stored(
    new: Mapping[str, list[Column]], stored: Mapping[str, UfShares], assumed: Assumptions
) -> dict[str, list[Column]]:
    """Return all the columns of each UF that has new ones."""
    columns = {}
    for uf in (each.code for each in UFS):
        own = [_without_unknown(column, assumed) for column in new.get(uf, [])]
        if own := [column for column in own if any(column.people.values())]:
            before = stored_columns(stored[uf]) if uf in stored else []
            own = without_quoted(before, own)
            assumed.note_replaced(before, own)
            columns[uf] = without_bundled(add_columns(uf, before, own), SOURCES)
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
    # The files' own table of parents replaces the stored rows of the same children.
    children = {row.child for row in counts.parents}
    parents = [*counts.parents, *(row for row in plan.parents if row.child not in children)]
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
