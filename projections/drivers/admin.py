"""Tells operators which files a revision needs for the decomposition."""

from django.utils.translation import gettext_lazy as _

from projections.clocks.revision import LoadedRevision
from projections.drivers.selectors import obstacle
from projections.geography import PLACES
from projections.revisions.admin.additions import ADDITIONS, Addition
from projections.tables import Measure


def _can_be_replicated(revision: LoadedRevision, place: str) -> bool:
    return (
        Measure.FERTILITY_BY_AGE in revision.measures.get(place, ())
        and obstacle(revision, PLACES[place]) is None
    )


ADDITIONS.append(
    Addition(
        _("What drives growth, and the scenario lab"),
        _("Single ages (tab1_idade_simples) together with the indicators (tab4_indicadores)"),
        _can_be_replicated,
    )
)
