"""Which file adds which part of the site to a revision."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from projections.clocks.revision import LoadedRevision
from projections.tables import BY_SEX_AND_AGE, Measure

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, slots=True)
class Addition:
    section: "StrOrPromise"
    file: "StrOrPromise"
    present: Callable[[LoadedRevision, str], bool]  # given the code of its largest place


def _has(*measures: Measure) -> Callable[[LoadedRevision, str], bool]:
    return lambda revision, place: set(measures) <= revision.measures.get(place, frozenset())


ADDITIONS = [
    Addition(
        _("Every year of the projection, IBGE's annual figures and the anchored method"),
        _("Any table of total population, such as the indicators (tab4_indicadores)"),
        _has(Measure.POPULATION),
    ),
    Addition(
        _("Births and deaths for every year"),
        _("The indicators (tab4_indicadores)"),
        _has(Measure.BIRTHS, Measure.DEATHS),
    ),
    Addition(
        _("The age pyramid"),
        _("Population by sex and age (tab1_idade_simples or tab2_grupo_quinquenal)"),
        _has(*BY_SEX_AND_AGE),
    ),
]


def additions_to(revision: LoadedRevision) -> list[tuple[Addition, bool]]:
    """Return each addition, and whether the revision has it."""
    country = revision.scope
    place = country if country in revision.tracks else next(iter(revision.tracks))
    return [(addition, addition.present(revision, place)) for addition in ADDITIONS]
