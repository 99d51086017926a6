"""Whether new tables belong to a revision: its stored figures and its curves must bear them out."""

from collections.abc import Iterator

import numpy as np

from projections.clocks.revision import LoadedRevision
from projections.geography import PLACES
from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.methods.clocks import Method
from projections.methods.cubic import Cubic, fit_cubic
from projections.methods.fitting import known, position_in_year
from projections.readers.report import Report, figure
from projections.revisions.age_totals import ages_off_totals
from projections.revisions.models import Revision
from projections.revisions.reading.origins import measure_name
from projections.revisions.reading.result import merge_figures
from projections.revisions.selectors import figures_of, load_revision
from projections.revisions.series import compile_tracks
from projections.tables import Figures, Floats, Measure, Table

_SAME = 0.01  # people; one figure that is off by one person moves the curve by more
_ROUNDING = 0.5  # people
_INFANT_TOLERANCE = 0.05  # IBGE's revisions 2018 and 2024 differ by 16% or more in every UF
_INFANTS = {
    Measure.MALE_QX: Measure.MALE_INFANT_MORTALITY,
    Measure.FEMALE_QX: Measure.FEMALE_INFANT_MORTALITY,
}


def agreed_tables(revision: Revision, new: Figures) -> tuple[Figures, list[Finding]]:
    """Return the revision's tables that new figures would complete, and any warnings.

    Raises `Rejected` where the figures contradict the stored ones, or their curves.
    """
    loaded, stored, report = load_revision(revision), figures_of(revision.slug), Report()
    merged = merge_figures(stored, new, report)
    if not report.findings:
        within_year = position_in_year(Measure.POPULATION, loaded.basis)
        for message in (
            *_against_fits(loaded, stored, merged),
            *_among_infants(stored, merged),
            *ages_off_totals(merged, loaded.fits, within_year),
        ):
            report.error(message)
    if report.findings:
        summary = Message(
            "These figures do not agree with {name}, so nothing was added. "
            "If they are another revision, load them under a new name.",
            name=revision.slug,
        )
        raise Rejected([Finding(Severity.ERROR, summary), *report.findings])
    warnings = _uncompared(loaded, stored, new)
    if revision.state == Revision.State.READY and revision.method_chosen:
        _check_unmoved(loaded, merged)
    grown = {
        place: {m: t for m, t in own.items() if not _same(t, stored.get(place, {}).get(m))}
        for place, own in merged.items()
    }
    return {place: own for place, own in grown.items() if own}, warnings


def _same(table: Table, other: Table | None) -> bool:
    return (
        other is not None
        and np.array_equal(table.years, other.years)
        and np.array_equal(table.values, other.values, equal_nan=True)
    )


def _against_fits(revision: LoadedRevision, stored: Figures, merged: Figures) -> Iterator[Message]:
    """Hold the years that the revision has no table for against its parameters."""
    for place, cubics in revision.fits.items():
        for measure, cubic in cubics.items():
            if measure not in merged.get(place, {}):
                continue
            window = cubic.first_year, cubic.last_year
            table = known(merged[place][measure]).between(*window)
            before = stored.get(place, {}).get(measure)
            if before is not None and len(known(before).between(*window).years) == len(table.years):
                continue
            if cause := _misfit(cubic, table, position_in_year(measure, revision.basis)):
                what = measure_name(measure)
                yield Message(
                    "{place}, {what}: {cause}", place=PLACES[place].names, what=what, cause=cause
                )


def _misfit(cubic: Cubic, table: Table, within_year: float) -> Message | None:
    if not len(table.years):
        return None
    x: Floats = np.add(table.years, within_year, dtype=np.float64)
    if len(table.years) == cubic.last_year - cubic.first_year + 1:
        refitted = fit_cubic(table.years, table.values, within_year=within_year)
        gap = float(np.abs(refitted.at(x) - cubic.at(x)).max())
        if gap <= _SAME:
            return None
        return Message(
            "fitting these figures gives another curve, up to {gap} away from the revision's.",
            gap=figure(round(gap, 2 if gap < 10 else 0)),
        )
    gaps = np.abs(table.values - cubic.at(x))
    worst = int(gaps.argmax())
    if gaps[worst] <= abs(cubic.largest_residual) + _ROUNDING:
        return None
    return Message(
        "the figure for {year} is {gap} away from the revision's curve, and none of its own is "
        "more than {residual} away.",
        year=int(table.years[worst]),
        gap=figure(round(gaps[worst])),
        residual=figure(round(abs(cubic.largest_residual))),
    )


def _among_infants(stored: Figures, merged: Figures) -> Iterator[Message]:
    """Hold a life table's first row against the infant mortality. It has no population."""
    for place, tables in merged.items():
        for life_table, rate in _INFANTS.items():
            pair = {life_table, rate}
            if not pair <= tables.keys() or pair <= stored.get(place, {}).keys():
                continue
            rates = tables[rate].by_year()
            for year, dying in _first_year_of_life(tables[life_table]).items():
                if abs(dying - rates.get(year, dying)) > _INFANT_TOLERANCE * dying + 1e-4:
                    yield Message(
                        "{place}, {year}: the life table has an infant mortality of {one} in "
                        "1,000, and the indicators have {other}.",
                        place=PLACES[place].names,
                        year=year,
                        one=figure(round(dying * 1000, 1)),
                        other=figure(round(rates[year] * 1000, 1)),
                    )
                    break


def _first_year_of_life(table: Table) -> dict[int, float]:
    if table.ages is None or table.ages[:2].tolist() != [0, 1]:
        return {}
    return Table(table.years, table.values[:, 0]).by_year()


def _uncompared(revision: LoadedRevision, stored: Figures, new: Figures) -> list[Finding]:
    """Report figures that meet nothing in the revision, and so prove nothing."""
    for place, tables in new.items():
        for measure, table in tables.items():
            if measure is Measure.POPULATION_BY_AGE:  # held against the totals
                measure, table = Measure.POPULATION, Table(table.years, table.values.sum(axis=1))
            cubic = revision.cubic(place, measure)
            if cubic and len(known(table).between(cubic.first_year, cubic.last_year).years):
                return []
            own = stored.get(place, {})
            other = own.get(measure) or own.get(_INFANTS.get(measure, measure))
            if other and len(np.intersect1d(other.years, table.years)):
                return []
    if _has_population(new) and not _has_population(stored):
        # Once stored, they would keep the revision's true tables out.
        raise Refusal(
            "These figures have no year within {first}-{last}, so nothing shows that they are of "
            "{name}. Load a table that covers those years first, or use a new name.",
            first=revision.window[0],
            last=revision.window[1],
            name=revision.slug,
        )
    message = Message(
        "Nothing in these files could be compared with {name}. Make sure that they are of it.",
        name=revision.slug,
    )
    return [Finding(Severity.WARNING, message)]


def _has_population(figures: Figures) -> bool:
    return any(Measure.POPULATION in tables for tables in figures.values())


def _check_unmoved(revision: LoadedRevision, merged: Figures) -> None:
    """Refuse more years that would bend, next to them, an `anchored` curve that was chosen."""
    if revision.default_method is not Method.ANCHORED:
        return
    for place, tracks in revision.tracks.items():
        if (before := tracks.get(Method.ANCHORED)) is None:
            continue
        cubic = revision.fits[place][Measure.POPULATION]
        after = compile_tracks(place, cubic, merged, revision.basis)[Method.ANCHORED]
        first, old = before.span.first_month - after.span.first_month, before.populations()
        if np.abs(after.populations()[first : first + len(old)] - old).max() > _SAME:
            raise Refusal(
                "More years would move the clock of {name}, which is published and passes through "
                "every annual figure. Load all its files under a new name.",
                name=revision.slug,
            )
