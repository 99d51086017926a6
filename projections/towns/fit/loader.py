"""Loading municipal files: the one path of the admin's upload and of the command."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from projections.clocks.municipalities import Municipalities
from projections.clocks.revision import LoadedRevision
from projections.clocks.shares import level, on_curves
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free
from projections.datasets.models import Dataset
from projections.geography import BRAZIL, UFS
from projections.messages import Finding, Message, Refusal, Severity, Uncovered
from projections.readers.labels.ages import AgeGroup
from projections.revisions.selectors import figures_of, public_revision
from projections.tables import PEOPLE_BY_AGE
from projections.towns.fit import review
from projections.towns.fit.bundle import read_curves
from projections.towns.fit.columns import Counts
from projections.towns.fit.fitting import Fitted, Plan, fit_shares
from projections.towns.fit.models import MunicipalFit
from projections.towns.fit.reading import read_municipal
from projections.towns.fit.selectors import (
    load_municipalities,
    stored_names,
    stored_parents,
    town_sizes,
)
from projections.towns.fit.services import store_fit, store_parents
from projections.towns.fit.yearly import Yearly, of_ages, project_part, project_years


@dataclass(frozen=True, eq=False)
class Examined:
    fitted: Fitted
    municipalities: Municipalities  # with the UFs that are kept from the active fit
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

    def yearly(self) -> list[Yearly]:
        divisions = (self.municipalities.division(s.uf, self.revision) for s in self.fitted.ufs)
        return [row for division in divisions for row in project_years(division)]


def load_municipal_files(job: Job) -> Prepared:
    """Prepare a fit that has the active one's figures and the files'.

    The options are `years` (a pair), `plain`, `raw`, `any_size` and `revision`.
    """
    return examine(job).prepared


def examine(job: Job) -> Examined:
    """Read, fit and compare with what is live. Nothing is written."""
    check_name_is_free(MunicipalFit.KIND, job.name)
    curves = read_curves()
    revision = _revision(job.options.get("revision"))
    active = load_municipalities()
    job.progress(0.05, Message("Reading the files"))
    any_size = bool(job.options.get("any_size"))
    counts = read_municipal(
        job.sources, known=stored_names(), sizes=town_sizes(active), any_size=any_size
    )
    job.progress(0.7, Message("Fitting the municipalities"))
    plan = _plan(
        job, lambda uf, year: level(revision, uf, year, curves) or on_curves(curves, uf, year)
    )
    fitted = fit_shares(counts, plan, active.ufs)
    own = {shares.uf: shares for shares in fitted.ufs}
    ufs = [shares for uf in UFS if (shares := own.get(uf.code) or active.ufs.get(uf.code))]
    new = Municipalities(ufs, active.areas.values(), curves)
    flat = review.flat_ufs(new, revision)
    report = review.summary(fitted) | {
        "revision": revision.slug,
        "understood": [line.to_json() for line in counts.understood],
        "anchored": review.is_anchored(new, revision),
        "kept_ufs": [uf for uf in new.ufs if uf not in own],
        "flat_ufs": flat,
        "eased": review.eased(new, revision),
        "largest_changes": review.largest_changes(active, new, revision, int(time.time())),
    }
    warnings = [
        *review.unstable(flat),
        *review.staleness(active, fitted),
        *review.losses(active, new),
        *review.namesakes(new),
    ]
    findings = fitted.findings + [Finding(Severity.WARNING, each) for each in warnings]

    def store() -> Dataset:
        store_parents(parents=counts.parents)
        return store_fit(job=job, ufs=ufs, title=_title(fitted))

    return Examined(fitted, new, revision, Prepared(store, findings, report), counts)


def project_ages(job: Job, ages: AgeGroup) -> tuple[Fitted, list[Yearly]]:
    """Return AiBi for a sub-population, against the same ages of the revision."""
    revision = _revision(job.options.get("revision"))
    tables = figures_of(revision.slug, measures=PEOPLE_BY_AGE)
    figures = {uf.code: of_ages(tables.get(uf.code, {}), ages) for uf in UFS}
    counts = read_municipal(job.sources, known=stored_names(), ages=ages)
    plan = _plan(job, lambda uf, year: figures[uf].get(year))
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
    if revision is None or revision.country != BRAZIL:
        raise Refusal("Municipalities need a revision of Brazil.")
    return revision


def _plan(job: Job, expected: Callable[[str, int], float | None]) -> Plan:
    years = job.options.get("years")
    asked = (years[0], years[1]) if years else None
    flags = {name: bool(job.options.get(name)) for name in ("raw", "plain", "any_size")}
    return Plan(expected, asked, parents=stored_parents(), **flags)


def _title(fitted: Fitted) -> str:
    if fitted.ufs[0].plain:
        return "AiBi " + "-".join(map(str, fitted.knots))
    return ", ".join(map(str, fitted.knots))
