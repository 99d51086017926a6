"""Computing a revision's monthly series, rates and segments from its stored parameters."""

from django.db import transaction

from projections.clocks.revision import MonthlySeries
from projections.datasets.columns import pack
from projections.datasets.models import Dataset
from projections.datasets.publishing import publish
from projections.geography import COUNTRIES, Country
from projections.messages import Refusal
from projections.methods.clocks import Method, anchored, continuous, monthly
from projections.methods.cubic import Cubic
from projections.methods.fitting import known
from projections.methods.segments import Track
from projections.revisions.models import Revision, Series
from projections.revisions.selectors import figures_of
from projections.tables import Measure, Table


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
    country = COUNTRIES[revision.country]
    figures = figures_of(revision.slug, measures=[Measure.POPULATION])
    rows = []
    for fit in revision.fits.filter(measure=Measure.POPULATION):
        annual = figures.get(fit.place_id, {}).get(Measure.POPULATION)
        for method, track in compile_tracks(fit.place_id, fit.to_cubic(), annual, country).items():
            series = MonthlySeries.of(track)
            rows.append(
                Series(
                    revision=revision,
                    place_id=fit.place_id,
                    method=method,
                    first_month=track.span.first_month,
                    populations=pack(series.populations),
                    rates=pack(series.rates),
                    segments=pack(track.coefficients),
                )
            )
    revision.series.all().delete()
    Series.objects.bulk_create(rows)


def compile_tracks(
    place: str, cubic: Cubic, annual: Table | None, country: Country
) -> dict[Method, Track]:
    try:
        tracks = {
            Method.MONTHLY: monthly(cubic, country),
            Method.CONTINUOUS: continuous(cubic, country),
        }
    except Refusal as error:
        raise Refusal("{place}: {cause}", place=place, cause=error.message) from None
    if annual is not None and len((annual := known(annual)).years) > 1:
        # Years that lie apart from the window would leave a hole in the clock.
        first, last = int(annual.years[0]), int(annual.years[-1])
        if first <= cubic.last_year and last >= cubic.first_year:
            tracks[Method.ANCHORED] = anchored(annual.years, annual.values, country)
    return tracks
