"""Loads and stores municipal files: the one path of the admin's upload and of the command."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django.db import transaction

from projections.clocks.datasus import with_yearly_totals
from projections.clocks.division import divide
from projections.clocks.municipalities import Municipalities
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import (
    COUNTRY,
    FigureKind,
    Parent,
    UfShares,
    YearlyTotals,
    level,
    on_curves,
    with_parents,
)
from projections.datasets.columns import clean_for_database
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.geography import UFS
from projections.messages import Finding, Message, Refusal, Severity, Uncovered
from projections.readers.labels.ages import AgeGroup
from projections.revisions.selectors import figures_of, public_revision
from projections.tables import PEOPLE_BY_AGE
from projections.towns.fit import review
from projections.towns.fit.bundle import read_curves
from projections.towns.fit.editions import Counts
from projections.towns.fit.fitting import Fitted, Plan, fit_shares
from projections.towns.fit.models import MunicipalFit, MunicipalShares, Parentage
from projections.towns.fit.reading import read_municipal
from projections.towns.fit.selectors import (
    active_fit,
    load_municipalities,
    loaded_parents,
    stored_names,
    stored_parents,
    town_sizes,
)
from projections.towns.fit.yearly import Yearly, of_ages, project_part, project_years


@transaction.atomic
def store_fit(*, job: Job, ufs: Sequence[UfShares], title: str, **fields: Any) -> MunicipalFit:
    fit = create_dataset(MunicipalFit, job, title=title)
    replace_fit(fit=fit, ufs=ufs, **fields)
    return fit


@transaction.atomic
def replace_fit(*, fit: MunicipalFit, ufs: Sequence[UfShares], **fields: Any) -> None:
    """Give a fit that has never been live these UFs."""
    titles = dict.fromkeys(source for shares in ufs for source in shares.sources)
    fields["sources"] = [{"title": each} for each in titles]
    MunicipalFit.objects.filter(pk=fit.pk).update(**clean_for_database(fields))
    fit.refresh_from_db(fields=list(fields))
    fit.ufs.all().delete()
    MunicipalShares.objects.bulk_create(MunicipalShares.of(fit, shares) for shares in ufs)


def settle_fit(*, fit: MunicipalFit) -> None:
    """Fix a fit as it is, so that a later activation or rollback restores exactly this."""
    MunicipalFit.objects.filter(pk=fit.pk).update(pending=None)


def add_parents(*, parents: Iterable[Parent]) -> None:
    """Store the parents of the children that have none yet."""
    known = set(Parentage.objects.values_list("child", flat=True))
    Parentage.objects.bulk_create(
        Parentage(**row._asdict()) for row in parents if row.child not in known
    )


_FLAGS = ("raw", "plain", "any_size")


@dataclass(frozen=True, eq=False)
class Examined:
    fitted: Fitted
    revision: LoadedRevision
    prepared: Prepared
    counts: Counts

    def populations(self) -> dict[str, dict[int, float]]:
        """Return each municipality at each knot. A figure that was just read stands as it is."""
        found = self.fitted.populations()
        restated = {each.year for each in self.counts.editions if each.restated}
        for edition in self.counts.editions:
            if (
                edition.year not in restated
                and sum(e.year == edition.year for e in self.counts.editions) == 1
            ):
                for code in edition.people.keys() & found.keys():
                    found[code][edition.year] = edition.people[code]
        return found

    def yearly(self, totals: Sequence[YearlyTotals]) -> list[Yearly]:
        """Return the clocks of the fitted UFs year by year, through DATASUS's `totals` too."""
        ufs = (with_yearly_totals(shares, totals) for shares in self.fitted.ufs)
        divisions = (divide(shares, self.revision, read_curves()) for shares in ufs)
        return [row for division in divisions for row in project_years(division)]


def examine(job: Job) -> Examined:
    """Read the files, fit them together with the active fit's figures, and compare the two.

    The options are `years` (a pair), `plain`, `raw`, `kind`, `stated`, `any_size` and `revision`.
    Nothing is written.
    """
    check_name_is_free(MunicipalFit.KIND, job.name)
    revision, live = _revision(job.options.get("revision")), active_fit()
    active = load_municipalities(live)
    job.progress(0.05, Message("Reading the files"))
    counts = read_municipal(
        job.sources,
        known=stored_names(),
        sizes=town_sizes(active),
        any_size=bool(job.options.get("any_size")),
        kind=FigureKind(kind) if (kind := job.options.get("kind")) else None,
        stated=job.options.get("stated"),
    )
    job.progress(0.7, Message("Fitting the municipalities"))
    fitted, new = _added_to(active, counts, job.options, revision)
    flat = review.flat_ufs(new, revision)
    report = review.summary(fitted) | {
        "revision": revision.slug,
        "understood": [line.to_json() for line in (*counts.understood, *review.kinds(counts))],
        "unofficial": any(each.kind is FigureKind.OTHER for each in counts.editions),
        "anchored": review.is_anchored(new, revision),
        "kept_ufs": [uf for uf, shares in new.ufs.items() if shares not in fitted.ufs],
        "flat_ufs": flat,
        "eased": review.eased(new, revision),
        "largest_changes": review.largest_changes(active, new, revision, int(time.time())),
    }
    warnings = [*review.unstable(flat), *review.staleness(active, fitted), *review.namesakes(new)]
    findings = fitted.findings + [Finding(Severity.WARNING, each) for each in warnings]
    options = {name: job.options.get(name) for name in ("years", *_FLAGS)}
    store = partial(
        store_fit,
        job=job,
        ufs=list(new.ufs.values()),
        title=job.options.get("title") or _title(fitted),
        parents=with_parents(loaded_parents(), counts.parents),
        pending={"added_to": live and live.pk, "options": options, "counts": counts.to_json()},
    )
    return Examined(fitted, revision, Prepared(store, findings, report), counts)


def as_if_activated(fit: MunicipalFit) -> Municipalities:
    """Return the clocks that a fit would give if it went live now. Raises `Refusal`."""
    if (counts := _overtaken(fit)) is None:
        return load_municipalities(fit)
    return _added_to_live(fit, counts)


def apply_to_live(fit: MunicipalFit) -> None:
    """Add what a fit's own files say to the fit that is active, as it first goes live."""
    if counts := _overtaken(fit):
        parents = with_parents(loaded_parents(), counts.parents)
        replace_fit(fit=fit, ufs=list(_added_to_live(fit, counts).ufs.values()), parents=parents)
    settle_fit(fit=fit)


def _added_to_live(fit: MunicipalFit, counts: Counts) -> Municipalities:
    return _added_to(load_municipalities(), counts, fit.pending["options"], _revision(None))[1]


def _overtaken(fit: MunicipalFit) -> Counts | None:
    """Return what a waiting fit's files say, if another fit has gone live since they were read."""
    live = active_fit()
    if not fit.pending or fit.pending["added_to"] == (live and live.pk):
        return None
    return Counts.from_json(fit.pending["counts"], stored_names())


def _added_to(
    active: Municipalities, counts: Counts, options: Mapping[str, Any], revision: LoadedRevision
) -> tuple[Fitted, Municipalities]:
    """Return the UFs that the counts touch, fitted again, and all the clocks that result."""
    curves = read_curves()

    def expected(uf: str, year: int) -> float | None:
        return level(revision, uf, year, curves) or on_curves(curves, uf, year)

    fitted = fit_shares(counts, _plan(options, expected), active.ufs)
    ufs = active.ufs | {shares.uf: shares for shares in fitted.ufs}
    in_order = [ufs[uf.code] for uf in UFS if uf.code in ufs]
    return fitted, Municipalities(in_order, active.areas.values(), curves)


def project_ages(job: Job, ages: AgeGroup) -> tuple[Fitted, list[Yearly]]:
    """Return AiBi for a sub-population, against the same ages of the revision."""
    revision = _revision(job.options.get("revision"))
    tables = figures_of(revision.slug, measures=PEOPLE_BY_AGE)
    figures = {uf.code: of_ages(tables.get(uf.code, {}), ages) for uf in UFS}
    counts = read_municipal(job.sources, known=stored_names(), ages=ages)
    plan = _plan(job.options, lambda uf, year: figures[uf].get(year))
    fitted = fit_shares(counts, replace(plan, plain=True, any_size=True))
    if lacking := [shares.uf for shares in fitted.ufs if not figures[shares.uf]]:
        raise Uncovered(
            "{revision} has no table with these ages for {ufs}. Load its table of single ages.",
            revision=revision.slug,
            ufs=", ".join(lacking),
        )
    return fitted, [row for uf in fitted.ufs for row in project_part(uf, figures[uf.uf])]


def _revision(slug: str | None) -> LoadedRevision:
    revision = public_revision(slug)
    if revision is None or revision.scope != COUNTRY:
        raise Refusal("Municipalities need a revision of Brazil.")
    return revision


def _plan(options: Mapping[str, Any], expected: Callable[[str, int], float | None]) -> Plan:
    years = options.get("years")
    asked = (years[0], years[1]) if years else None
    flags = {name: bool(options.get(name)) for name in _FLAGS}
    return Plan(expected, asked, parents=stored_parents(), **flags)


def _title(fitted: Fitted) -> str:
    if fitted.ufs[0].plain:
        return "AiBi " + "-".join(map(str, fitted.knots))
    return ", ".join(map(str, fitted.knots))
