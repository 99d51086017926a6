"""A revision's files: they make a new revision, or add tables to the one that has the name."""

from dataclasses import dataclass, field
from typing import Any

from projections.clocks.revision import Citation, parse_scope
from projections.datasets.activation import check_unscheduled
from projections.datasets.kinds import Job, Prepared, part_of
from projections.datasets.models import Dataset
from projections.geography import HOME, PLACES
from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.methods.clocks import Method
from projections.methods.fitting import Fits, fit_places
from projections.revisions.adapters import ADAPTERS
from projections.revisions.agreement import agreed_tables
from projections.revisions.models import Revision
from projections.revisions.reading.files import read_revision
from projections.revisions.reading.result import RevisionTables, fit_findings
from projections.revisions.selectors import figures_of, state_sizes, stored_revision
from projections.revisions.series import compile_tracks
from projections.revisions.services import (
    RevisionSpec,
    add_tables,
    choose_window,
    store_amendment,
    store_revision,
    write_tables,
)
from projections.tables import Figures, Measure


@dataclass(frozen=True, slots=True)
class _NewRevision:
    spec: RevisionSpec
    window: tuple[int, int]
    fits: Fits
    figures: Figures
    warnings: list[Finding] = field(default_factory=list)

    def store(self, actor: str) -> Revision:
        return store_revision(
            spec=self.spec, window=self.window, fits=self.fits, figures=self.figures, actor=actor
        )


@dataclass(frozen=True, slots=True)
class _Addition:
    revision: Revision
    given: Figures  # all that the files say
    figures: Figures  # the revision's tables that are new or would grow
    method: Method | None  # that the load chooses as the default
    warnings: list[Finding]

    @property
    def changes(self) -> bool:
        return bool(self.figures or self.method)

    def store(self, actor: str) -> Revision:
        """Add to a draft at once. What is public changes only through a draft's activation."""
        revision, method = self.revision, self.method
        if self.changes and revision.state == Dataset.State.READY:
            return store_amendment(of=revision, figures=self.given, method=method, actor=actor)
        if self.changes:
            add_tables(revision=revision, figures=self.figures, method=method, actor=actor)
        return revision


def load_revision_files(job: Job) -> Prepared:
    """Prepare a new revision, or tables to add to the one that has the job's name.

    The options are `window` (two years), `method`, `title`, `publisher`, `official`, `country` and
    `any_size`.
    """
    named, progress = stored_revision(job.name), part_of(job.progress, 0, 0.9)
    asked = job.options.get("country")
    scope = parse_scope(asked) if asked else HOME
    adapted = next(filter(None, (adapter(job.sources, progress) for adapter in ADAPTERS)), None)
    if adapted and asked and adapted.scope != scope:
        raise Refusal(
            "These files are loaded whole, as a revision of the world. Choose no country."
        )
    tables = adapted or read_revision(
        job.sources,
        progress,
        scope=named.country if named else scope,
        sizes=None if named else state_sizes(),  # an addition is held against its own revision
        any_size=bool(job.options.get("any_size")),
    )
    job.progress(0.9, Message("Fitting the curves"))
    plan = _plan(job, tables)
    report = _report(plan, tables)

    def store() -> Dataset:
        # Another load may have made or extended the revision since the plan was drawn up.
        unrivalled = isinstance(plan, _NewRevision) and stored_revision(job.name) is None
        final = plan if unrivalled else _plan(job, tables)
        report.update(_report(final, tables))
        return final.store(job.actor)

    return Prepared(store, [*tables.findings, *plan.warnings], report)


def apply_amendment(draft: Revision) -> None:
    """Add a draft's tables to the revision that it amends, as that revision is now."""
    revision = Revision.objects.get(pk=draft.amends_id or 0)
    method = _chosen_method(revision, Method(draft.default_method) if draft.method_chosen else None)
    grown, _ = agreed_tables(revision, figures_of(draft.slug))
    write_tables(revision, grown, method)


def _plan(job: Job, tables: RevisionTables) -> _NewRevision | _Addition:
    try:
        revision = stored_revision(job.name)
        return _plan_addition(job, revision, tables) if revision else _plan_new(job, tables)
    except Rejected as rejected:
        raise Rejected([*rejected.findings, *tables.findings]) from None
    except Refusal as refusal:
        raise Rejected([Finding(Severity.ERROR, refusal.message), *tables.findings]) from None


def _plan_new(job: Job, tables: RevisionTables) -> _NewRevision:
    if errors := fit_findings(tables):
        raise Rejected(errors)
    options = job.options
    title = options.get("title") or (tables.source.title if tables.source else job.name)
    publisher = options.get("publisher") or ("IBGE" if tables.base_year else "")
    spec = RevisionSpec(
        slug=job.name,
        title=title,
        scope=tables.scope,
        official=options.get("official", True),
        default_method=Method.parse(options.get("method")),
        window=_asked_window(job),
        base_year=tables.base_year,
        sources=(tables.source or Citation(title, publisher),),
        draft=job.draft or tables.needs_review,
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
    if revision.amends:
        raise Refusal(
            "{draft} is a draft of tables for {name}. Add these to {name} as well.",
            draft=revision.slug,
            name=revision.amends.slug,
        )
    if tables.scope != revision.country:
        raise Refusal("{name} is of another country than these tables.", name=revision.slug)
    if _asked_window(job) not in (None, revision.window):
        raise _unchangeable(revision)
    method = _chosen_method(revision, Method.parse(job.options.get("method")))
    grown, warnings = agreed_tables(revision, tables.figures)
    if grown or method:
        check_unscheduled(revision)
        fitted = set(revision.fits.values_list("place", flat=True))
        fit_places({p: grown[p] for p in grown.keys() - fitted}, revision.window, revision.basis)
    return _Addition(revision, tables.figures, grown, method, warnings)


def _chosen_method(revision: Revision, asked: Method | None) -> Method | None:
    """Return the default method that a load newly chooses. A choice is made only once."""
    if asked and revision.method_chosen and asked != revision.default_method:
        raise _unchangeable(revision)
    return None if revision.method_chosen else asked


def _unchangeable(revision: Revision) -> Refusal:
    return Refusal(
        "{name} has the window {first}-{last} and the method {method}, and adding tables "
        "cannot change them. Use a new name.",
        name=revision.slug,
        first=revision.first_year,
        last=revision.last_year,
        method=revision.default_method,
    )


def _report(plan: _NewRevision | _Addition, tables: RevisionTables) -> dict[str, Any]:
    populations = tables.populations()
    places = set(populations)
    if isinstance(plan, _NewRevision):
        outcome, window = "created", plan.window
    else:
        outcome = "extended" if plan.changes else "unchanged"
        window = plan.revision.window
        places |= set(plan.revision.series.values_list("place", flat=True))
    stored = {measure for own in plan.figures.values() for measure in own}
    return {
        "outcome": outcome,
        "country": tables.scope,
        "window": list(window),
        "places": [code for code in PLACES if code in places],
        "added": [measure.value for measure in Measure if measure in stored],
        "understood": [message.to_json() for message in tables.understood],
        "populations": populations,
    }
