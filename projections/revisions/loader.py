"""A revision's files: they make a new revision, or add tables to the one that has the name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from projections.clocks.revision import Citation
from projections.datasets.activation import check_unscheduled
from projections.datasets.kinds import Job, Prepared, part_of
from projections.datasets.models import Dataset
from projections.geography import BRAZIL, COUNTRIES, PLACES
from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.methods.clocks import Method
from projections.methods.fitting import Fits, fit_places
from projections.revisions.adapters import ADAPTERS
from projections.revisions.agreement import check_agreement, moved_clocks
from projections.revisions.models import Revision
from projections.revisions.reading.files import read_revision
from projections.revisions.reading.result import RevisionTables, fit_findings, merge_figures
from projections.revisions.selectors import figures_of, load_revision, state_sizes
from projections.revisions.series import compile_tracks
from projections.revisions.services import RevisionSpec, add_tables, choose_window, store_revision
from projections.tables import Figures, Measure, Table


@dataclass(frozen=True, slots=True)
class _NewRevision:
    spec: RevisionSpec
    window: tuple[int, int]
    fits: Fits
    figures: Figures

    def store(self, actor: str) -> Revision:
        return store_revision(
            spec=self.spec, window=self.window, fits=self.fits, figures=self.figures, actor=actor
        )


@dataclass(frozen=True, slots=True)
class _Addition:
    revision: Revision
    figures: Figures  # the tables that are new or have grown
    warnings: list[Finding]

    def store(self, actor: str) -> Revision:
        if self.figures:
            add_tables(revision=self.revision, figures=self.figures, actor=actor)
        return self.revision


def load_revision_files(job: Job) -> Prepared:
    """Prepare a new revision, or tables to add to the one that has the job's name.

    The options are `window` (two years), `method`, `title`, `publisher`, `official`, `country` and
    `any_size`.
    """
    named, progress = _named(job), part_of(job.progress, 0, 0.9)
    adapted = (adapter(job.sources, progress) for adapter in ADAPTERS)
    tables = next(filter(None, adapted), None) or read_revision(
        job.sources,
        progress,
        country=COUNTRIES[named.country if named else job.options.get("country") or BRAZIL.code],
        sizes=None if named else state_sizes(),  # an addition is held against its own revision
        any_size=bool(job.options.get("any_size")),
    )
    job.progress(0.9, Message("Fitting the curves"))
    plan = _plan(job, tables)
    report = _report(plan, tables)

    def store() -> Dataset:
        # Another load may have made or extended the revision since the plan was drawn up.
        unrivalled = isinstance(plan, _NewRevision) and _named(job) is None
        final = plan if unrivalled else _plan(job, tables)
        report.update(_report(final, tables))
        return final.store(job.actor)

    warnings = plan.warnings if isinstance(plan, _Addition) else []
    return Prepared(store, [*tables.findings, *warnings], report)


def _named(job: Job) -> Revision | None:
    return Revision.objects.filter(slug=job.name).first()


def _plan(job: Job, tables: RevisionTables) -> _NewRevision | _Addition:
    try:
        revision = _named(job)
        return _plan_addition(job, revision, tables) if revision else _plan_new(job, tables)
    except Rejected as rejected:
        raise Rejected([*rejected.findings, *tables.findings]) from None
    except Refusal as refusal:
        raise Rejected([Finding(Severity.ERROR, refusal.message), *tables.findings]) from None


def _plan_new(job: Job, tables: RevisionTables) -> _NewRevision:
    if errors := fit_findings(tables):
        raise Rejected(errors)
    options = job.options
    title = options.get("title") or job.name
    publisher = options.get("publisher") or ("IBGE" if tables.base_year else "")
    spec = RevisionSpec(
        slug=job.name,
        title=title,
        scope=tables.country.code,
        official=options.get("official", True),
        default_method=Method.parse(options.get("method")),
        window=_asked_window(job),
        base_year=tables.base_year,
        sources=(Citation(title, publisher),),
        draft=job.draft,
    )
    window = choose_window(tables.figures, spec)
    fits = fit_places(tables.figures, window, spec.basis)
    for place, cubics in fits.items():  # so that a dry run refuses whatever storing would
        if cubic := cubics.get(Measure.POPULATION):
            compile_tracks(place, cubic, {}, spec.basis)
    return _NewRevision(spec, window, fits, tables.figures)


def _asked_window(job: Job) -> tuple[int, int] | None:
    window = job.options.get("window")
    return (window[0], window[1]) if window else None


def _plan_addition(job: Job, revision: Revision, tables: RevisionTables) -> _Addition:
    loaded = load_revision(revision)
    method = Method.parse(job.options.get("method")) or loaded.default_method
    if _asked_window(job) not in (None, loaded.window) or method is not loaded.default_method:
        raise Refusal(
            "{name} has the window {first}-{last} and the method {method}, and adding tables "
            "cannot change them. Use a new name.",
            name=revision.slug,
            first=revision.first_year,
            last=revision.last_year,
            method=revision.default_method,
        )
    stored = figures_of(revision.slug)
    merged = merge_figures(stored, tables.figures)
    findings = check_agreement(loaded, stored, tables, merged)
    if any(finding.severity is Severity.ERROR for finding in findings):
        raise Rejected(findings)
    fixed = revision.state == Dataset.State.READY and revision.method_chosen
    if fixed and (errors := moved_clocks(loaded, merged)):
        raise Rejected(errors)
    grown = {
        place: {m: t for m, t in own.items() if not _same(t, stored.get(place, {}).get(m))}
        for place, own in merged.items()
    }
    grown = {place: own for place, own in grown.items() if own}
    if grown:
        check_unscheduled(revision)
        fit_places({p: grown[p] for p in grown.keys() - loaded.fits}, loaded.window, loaded.basis)
    return _Addition(revision, grown, findings)


def _same(table: Table, other: Table | None) -> bool:
    return (
        other is not None
        and np.array_equal(table.years, other.years)
        and np.array_equal(table.values, other.values, equal_nan=True)
    )


def _report(plan: _NewRevision | _Addition, tables: RevisionTables) -> dict[str, Any]:
    populations = tables.populations()
    places = set(populations)
    if isinstance(plan, _NewRevision):
        outcome, window = "created", plan.window
    else:
        outcome = "extended" if plan.figures else "unchanged"
        window = plan.revision.window
        places |= set(plan.revision.series.values_list("place", flat=True))
    stored = {measure for own in plan.figures.values() for measure in own}
    return {
        "outcome": outcome,
        "country": tables.country.code,
        "window": list(window),
        "places": [code for code in PLACES if code in places],
        "added": [measure.value for measure in Measure if measure in stored],
        "understood": [message.to_json() for message in tables.understood],
        "populations": populations,
    }
