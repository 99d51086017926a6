"""One version of a set of areas."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.models import Dataset
from projections.geography import BRAZIL
from projections.towns.areas.regions import Region

METROPOLITAN = BRAZIL.code  # the key of IBGE's set


class MetropolitanSet(Dataset):
    """Metropolitan regions, or any other grouping of towns.

    `country` holds the set's key, so that each set has its own active version and its own history.
    """

    KIND = "metropolitan"

    regions = models.JSONField(default=list)  # the fields of each `Region`

    class Meta:
        default_permissions = ()
        verbose_name = _("set of areas")
        verbose_name_plural = _("sets of areas")

    def to_regions(self) -> list[Region]:
        return [
            Region(**each | {"members": tuple(each["members"]), "aliases": tuple(each["aliases"])})
            for each in self.regions
        ]
