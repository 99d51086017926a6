"""Computing a revision's monthly series, rates and segments from its stored parameters."""

from django.db import transaction

from projections.clocks.revision import MonthlySeries
from projections.datasets.columns import pack
from projections.datasets.models import Dataset
from projections.datasets.publishing import publish
from projections.messages import Refusal
from projections.methods.clocks import Method, anchored, continuous, monthly
from projections.methods.cubic import Cubic
from projections.methods.fitting import known
from projections.methods.months import TimeBasis
from projections.methods.segments import Track
from projections.revisions.models import Revision, Series
from projections.revisions.selectors import figures_of, fits_of
from projections.tables import Figures, Measure

COUNTED = {Measure.POPULATION, Measure.NEW_YEAR_POPULATION}  # the tables that a clock follows


@transaction.atomic
def finish_revision(*, revision_id: int, draft: bool) -> None:
    """Compute the series of a pending revision and make it visible. A second call does nothing."""
    pending = Revision.objects.select_for_update().filter(state=Dataset.State.PENDING)
    if revision := pending.filter(pk=revision_id).first():
        store_series(revision)
        revision.state = Dataset.State.DRAFT if draft else Dataset.State.READY
        revision.save(update_fields=["state"])
        publish()


def store_series(revision: Revision) -> None:
    """Compile every place's tracks, and settle the default method unless somebody chose it."""
    figures = figures_of(revision.slug, measures=COUNTED)
    revision.series.all().delete()
    rows = (
        _row(revision, place, method, track)
        for place, cubics in fits_of(revision).items()
        if (cubic := cubics.get(Measure.POPULATION))
        for method, track in compile_tracks(place, cubic, figures, revision.basis).items()
    )
    Series.objects.bulk_create(rows, batch_size=100)
    if not revision.method_chosen:
        loaded = revision.series.filter(method=Method.ANCHORED).exists()
        revision.default_method = Method.ANCHORED if loaded else Method.MONTHLY
        revision.save(update_fields=["default_method"])


def _row(revision: Revision, place: str, method: Method, track: Track) -> Series:
    series = MonthlySeries.of(track)
    return Series(
        revision=revision,
        place_id=place,
        method=method,
        first_month=track.span.first_month,
        populations=pack(series.populations),
        rates=pack(series.rates),
        segments=pack(track.coefficients),
    )


def compile_tracks(
    place: str, cubic: Cubic, figures: Figures, basis: TimeBasis
) -> dict[Method, Track]:
    try:
        tracks = {
            Method.MONTHLY: monthly(cubic, basis),
            Method.CONTINUOUS: continuous(cubic, basis),
        }
    except Refusal as error:
        raise Refusal("{place}: {cause}", place=place, cause=error.message) from None
    tables = figures.get(place, {})
    if (annual := tables.get(Measure.POPULATION)) and len((annual := known(annual)).years) > 1:
        # Years that lie apart from the window would leave a hole in the clock.
        first, last = int(annual.years[0]), int(annual.years[-1])
        if first <= cubic.last_year and last >= cubic.first_year:
            new_year = tables.get(Measure.NEW_YEAR_POPULATION)
            tracks[Method.ANCHORED] = anchored(
                annual.years, annual.values, basis, new_year=new_year
            )
    return tracks
