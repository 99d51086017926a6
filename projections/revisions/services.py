"""Making a revision, and changing its tables or its draft."""

from dataclasses import asdict, dataclass

from django.db import IntegrityError, transaction
from django.dispatch import Signal
from django.utils import timezone

from projections.clocks.revision import Citation
from projections.datasets.activation import amending, check_unscheduled, locked
from projections.datasets.columns import clean_for_database, pack
from projections.datasets.jobs import run_here
from projections.datasets.loading import check_slug, free_name
from projections.datasets.models import Action, Dataset
from projections.datasets.publishing import lock_datasets, publish, record
from projections.datasets.setup import BUNDLE_ACTOR
from projections.geography import HOME
from projections.messages import Refusal
from projections.methods.clocks import Method
from projections.methods.cubic import MIN_YEARS, default_window
from projections.methods.fitting import FITTED, Fits, check_window, common_years, fit_places
from projections.methods.months import TimeBasis, customary_basis
from projections.revisions import bundle
from projections.revisions.models import Fit, Revision, StoredTable
from projections.revisions.selectors import figures_of, is_bundled
from projections.revisions.series import COUNTED, store_series
from projections.tables import Figures, Measure

tables_changed = Signal()
"""Sent with `revision`, inside the transaction that adds or removes its tables."""


@dataclass(frozen=True, slots=True)
class RevisionSpec:
    slug: str
    title: str = ""
    scope: str = HOME
    official: bool = True
    default_method: Method | None = None  # None for the one that gives the publisher's own figures
    window: tuple[int, int] | None = None
    base_year: int | None = None
    sources: tuple[Citation, ...] = ()
    draft: bool = False

    @property
    def basis(self) -> TimeBasis:
        return customary_basis(self.scope)


def choose_window(figures: Figures, spec: RevisionSpec) -> tuple[int, int]:
    window = spec.window or _default_window(figures, spec.base_year)
    check_window(figures, window)
    return window


def _default_window(figures: Figures, base_year: int | None) -> tuple[int, int]:
    """Return the usual window, or the five years nearest today where it would hold fewer."""
    today = timezone.now().year
    first, last = default_window(*common_years(figures), base_year=base_year, today=today)
    tables = [own[Measure.POPULATION] for own in figures.values() if Measure.POPULATION in own]
    years = set.intersection(*(set(table.by_year()) for table in tables))
    if len(years) < MIN_YEARS or sum(first <= year <= last for year in years) >= MIN_YEARS:
        return first, last
    nearest = sorted(years, key=lambda year: (abs(year - today), year))[:MIN_YEARS]
    return min(nearest), max(nearest)


def create_revision(*, spec: RevisionSpec, figures: Figures, actor: str) -> Revision:
    """Fit the figures and store them with their series, all or nothing."""
    window = choose_window(figures, spec)
    fits = fit_places(figures, window, spec.basis)
    return store_revision(spec=spec, window=window, fits=fits, figures=figures, actor=actor)


def install_bundled(bundled: bundle.BundledRevision) -> Revision:
    """Store a revision of which the package has the fitted parameters."""
    window, sources = bundled.window, (bundled.source,)
    spec = RevisionSpec(
        bundled.slug, bundled.title, bundled.scope, base_year=window[0], sources=sources
    )
    fits = bundle.read_fits(bundled.path)
    return store_revision(spec=spec, window=window, fits=fits, figures={}, actor=BUNDLE_ACTOR)


@transaction.atomic
def store_revision(
    *, spec: RevisionSpec, window: tuple[int, int], fits: Fits, figures: Figures, actor: str
) -> Revision:
    """Store parameters that are already fitted. A bundled revision has them and no figures."""
    check_slug(spec.slug)
    lock_datasets()
    published = bundle.has_published_months(spec.scope, spec.base_year, window)
    method = spec.default_method or (Method.MONTHLY if published else None)
    try:
        revision = Revision.objects.create(
            kind=Revision.KIND,
            slug=spec.slug,
            title=clean_for_database(spec.title or spec.slug)[:200],
            country=spec.scope,
            utc_offset=spec.basis.utc_offset,
            reference_month=spec.basis.reference_month,
            official=spec.official,
            default_method=method or Method.MONTHLY,
            method_chosen=method is not None,
            first_year=window[0],
            last_year=window[1],
            base_year=spec.base_year,
            sources=[clean_for_database(asdict(source)) for source in spec.sources],
        )
    except IntegrityError:
        raise Refusal("There is already a revision called {name}.", name=spec.slug) from None
    store_fits(revision, fits)
    _store_tables(revision, figures)
    tables_changed.send(Revision, revision=revision)
    record(actor=actor, verb=Action.Verb.LOADED, dataset=revision)
    # Run here, inside the transaction, so that a load that is killed leaves nothing behind.
    run_here("projections.compute_series", revision.pk, spec.draft)
    revision.refresh_from_db()
    return revision


def store_amendment(
    *, of: Revision, figures: Figures, method: Method | None, actor: str
) -> Revision:
    """Store a draft that holds only tables, which its activation adds to a public revision."""
    draft = Revision.objects.create(
        kind=Revision.KIND,
        slug=free_name(Revision.KIND, of.slug[:55]),
        title=of.title,
        country=of.country,
        state=Dataset.State.DRAFT,
        amends=of,
        default_method=method or of.default_method,
        method_chosen=method is not None,
        first_year=of.first_year,
        last_year=of.last_year,
    )
    _store_tables(draft, figures)
    record(actor=actor, verb=Action.Verb.LOADED, dataset=draft)
    return draft


@transaction.atomic
def add_tables(
    *, revision: Revision, figures: Figures, method: Method | None = None, actor: str
) -> None:
    publish()
    write_tables(revision, figures, method)
    record(actor=actor, verb=Action.Verb.EXTENDED, dataset=revision)


def write_tables(revision: Revision, figures: Figures, method: Method | None) -> None:
    """Store more tables, in place of those of the same place and measure. No fit changes.

    The caller has checked that they agree with the revision, and merged them with its own.
    """
    if method:
        revision.default_method, revision.method_chosen = method, True
        revision.save(update_fields=["default_method", "method_chosen"])
    if not figures:
        return
    _store_tables(revision, figures)
    tables_changed.send(Revision, revision=revision)
    fitted = set(revision.fits.values_list("place", "measure"))
    unfitted = {
        place: {m: table for m, table in tables.items() if (place, m.value) not in fitted}
        for place, tables in figures.items()
    }
    store_fits(revision, fit_places(unfitted, revision.window, revision.basis))
    if any(COUNTED & tables.keys() for tables in figures.values()):
        store_series(revision)


def store_fits(revision: Revision, fits: Fits) -> None:
    Fit.objects.bulk_create(
        Fit(revision=revision, place_id=place, measure=measure, **asdict(cubic))
        for place, cubics in fits.items()
        for measure, cubic in cubics.items()
    )


def _store_tables(revision: Revision, figures: Figures) -> None:
    rows = [
        StoredTable(
            revision=revision,
            place_id=place,
            measure=measure,
            years=table.years.tolist(),
            ages=None if table.ages is None else table.ages.tolist(),
            values=pack(table.values),
        )
        for place, tables in figures.items()
        for measure, table in tables.items()
    ]
    StoredTable.objects.bulk_create(
        rows,
        batch_size=200,
        update_conflicts=True,
        unique_fields=["revision", "place", "measure"],
        update_fields=["years", "ages", "values"],
    )


@transaction.atomic
def change_draft(
    *, revision: Revision, window: tuple[int, int], default_method: Method, actor: str
) -> None:
    check_unscheduled(locked(revision))
    revision.refresh_from_db()
    if revision.state != Dataset.State.DRAFT or revision.amends:
        raise Refusal("{name} is not a draft, so its clock cannot change.", name=revision.slug)
    figures = figures_of(revision.slug, measures=FITTED)
    check_window(figures, window)
    revision.fits.all().delete()
    store_fits(revision, fit_places(figures, window, revision.basis))
    revision.first_year, revision.last_year = window
    revision.method_chosen |= default_method != revision.default_method
    revision.default_method, revision.state = default_method, Dataset.State.PENDING
    revision.save()
    record(
        actor=actor,
        verb=Action.Verb.CHANGED,
        dataset=revision,
        window=list(window),
        default_method=default_method.value,
    )
    run_here("projections.compute_series", revision.pk, True)
    revision.refresh_from_db()


def can_remove_tables(revision: Revision) -> bool:
    return (
        is_bundled(revision)
        and revision.state == Dataset.State.READY
        and not (revision.method_chosen and revision.default_method == Method.ANCHORED)
        and revision.tables.exists()
    )


def remove_tables(*, revision: Revision, actor: str) -> None:
    """Take a bundled revision back to its parameters: it cannot be deleted and loaded again."""
    with amending(dataset=revision, actor=actor, verb=Action.Verb.STRIPPED) as kept:
        revision.refresh_from_db()
        if not can_remove_tables(revision):
            raise Refusal("{name} has no tables that can be removed.", name=revision.slug)
        revision.tables.all().delete()
        tables_changed.send(Revision, revision=revision)
        revision.uploads.update(dataset=kept)
        store_series(revision)
