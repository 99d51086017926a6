"""How well a revision fits, and how far each clock would jump to it."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext

from projections.charts import Chart, Line, LineChart, Stack, StackedBars
from projections.clocks.clock import Clock
from projections.clocks.revision import LoadedRevision
from projections.geography import PLACES, Place
from projections.messages import Uncovered
from projections.methods.cubic import Cubic
from projections.methods.fitting import known
from projections.tables import Floats, Ints, Measure, Table
from projections.translation import name_of

_MARGIN = 5  # years of annual figures drawn on each side of the window


@dataclass(frozen=True, slots=True)
class PlaceRow:
    place: Place
    cubic: Cubic | None  # None where only the active revision has the place
    before: int | None
    after: int | None

    @property
    def jump(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def jump_percent(self) -> float | None:
        return 100 * self.jump / self.before if self.before and self.jump is not None else None


def count_of(revision: LoadedRevision | None, place: Place, at: int) -> int | None:
    if revision is None or place.code not in revision.tracks:
        return None
    try:
        return Clock(place, revision, revision.tracks[place.code]).read(at).population
    except Uncovered:
        return None


def place_rows(revision: LoadedRevision, active: LoadedRevision | None, at: int) -> list[PlaceRow]:
    replaced = active.places if active and active.scope == revision.scope else {}
    return [
        PlaceRow(
            place,
            revision.cubic(code),
            count_of(active, place, at),
            count_of(revision, place, at),
        )
        for code, place in PLACES.items()
        if code in revision.places or code in replaced
    ]


def fit_charts(
    revision: LoadedRevision, active: LoadedRevision | None, place: Place
) -> list[Chart]:
    """Return the curve over its figures and, where those are loaded, what it misses them by."""
    cubic = revision.fits[place.code][Measure.POPULATION]
    within_year = revision.basis.reference_month / 12
    lines = [_curve(gettext("Fitted curve"), cubic, within_year, is_rival=False)]
    if active and (rival := active.cubic(place.code)):
        label = gettext("On the site now (%(name)s)") % {"name": active.slug}
        lines.append(_curve(label, rival, active.basis.reference_month / 12, is_rival=True))
    annual = revision.table(place.code)
    if annual is None:
        return [LineChart(title=name_of(place), note=gettext("People"), lines=lines)]
    shown = known(annual).between(cubic.first_year - _MARGIN, cubic.last_year + _MARGIN)
    dots = Line(
        gettext("Annual figures"), _dated(shown.years, within_year), shown.values, 2, dots=True
    )
    return [
        LineChart(title=name_of(place), note=gettext("People"), lines=[*lines, dots]),
        _residuals(cubic, shown.between(cubic.first_year, cubic.last_year), within_year),
    ]


def _dated(years: Ints, within_year: float) -> Floats:
    return np.add(years, within_year, dtype=np.float64)


def _curve(label: str, cubic: Cubic, within_year: float, *, is_rival: bool) -> Line:
    years = _dated(np.arange(cubic.first_year, cubic.last_year + 1), within_year)
    return Line(label, years, cubic.at(years), "muted" if is_rival else 1, dashed=is_rival)


def _residuals(cubic: Cubic, annual: Table, within_year: float) -> Chart:
    residuals = annual.values - cubic.at(_dated(annual.years, within_year))
    return StackedBars(
        title=gettext("Residuals"),
        note=gettext("The annual figure minus the curve, in people"),
        years=annual.years,
        stacks=[Stack(gettext("Residual"), residuals, tone=2)],
    )
