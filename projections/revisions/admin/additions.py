"""Which file adds which part of the site to a revision."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from projections.clocks.revision import LoadedRevision
from projections.geography import PLACES, Kind
from projections.tables import BY_SEX_AND_AGE, Measure

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, slots=True)
class Addition:
    section: "StrOrPromise"
    file: "StrOrPromise"
    present: Callable[[LoadedRevision, str], bool]  # given the code of a country


def _has(*measures: Measure) -> Callable[[LoadedRevision, str], bool]:
    return lambda revision, place: set(measures) <= revision.measures.get(place, frozenset())


ADDITIONS = [
    Addition(
        _("Every year of the projection, the annual figures and the anchored method"),
        _("Any table of total population, such as the indicators"),
        _has(Measure.POPULATION),
    ),
    Addition(
        _("Births, deaths, fertility and life expectancy"),
        _("The indicators (IBGE's tab4_indicadores, the UN's Demographic_Indicators)"),
        _has(Measure.BIRTHS, Measure.DEATHS),
    ),
    Addition(
        _("The age pyramid"),
        _("Population by sex and age (IBGE's tab1 or tab2, the UN's PopulationByAge5GroupSex)"),
        _has(*BY_SEX_AND_AGE),
    ),
]


def additions_to(revision: LoadedRevision) -> list[tuple[Addition, bool]]:
    """Return each addition, and whether the revision has it."""
    countries = (code for code in revision.places if PLACES[code].kind is Kind.COUNTRY)
    place = next(countries, None) or next(iter(revision.places))
    return [(addition, addition.present(revision, place)) for addition in ADDITIONS]
