"""The metropolitan regions of one load."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.models import Dataset
from projections.towns.areas.regions import Region


class MetropolitanSet(Dataset):
    KIND = "metropolitan"
    OPTIONAL = True

    regions = models.JSONField(default=list)  # the fields of each `Region`

    class Meta:
        default_permissions = ()
        verbose_name = _("set of metropolitan regions")
        verbose_name_plural = _("metropolitan regions")

    def to_regions(self) -> list[Region]:
        return [
            Region(each["slug"], each["name"], tuple(each["members"]), tuple(each["aliases"]))
            for each in self.regions
        ]
