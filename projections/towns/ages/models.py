"""Ages, births and deaths by municipality, as they were published."""

import zlib

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.columns import clean_for_database, pack, unpack
from projections.datasets.models import Dataset
from projections.tables import Measure
from projections.towns.ages.tables import TownTable


class TownTables(Dataset):
    KIND = "town-ages"
    OPTIONAL = True

    class Meta:
        default_permissions = ()
        verbose_name = _("ages, births and deaths by municipality")
        verbose_name_plural = _("ages, births and deaths by municipality")


class StoredTownTable(models.Model):
    """A `TownTable`. Those of one measure, UF and year have no municipality in common."""

    dataset = models.ForeignKey(TownTables, models.CASCADE, related_name="tables")
    measure = models.CharField(max_length=30)
    uf = models.CharField(max_length=2)
    year = models.SmallIntegerField()
    size = models.IntegerField()  # municipalities
    total = models.FloatField()
    source = models.CharField(max_length=255)
    codes = models.JSONField()
    ages = models.JSONField(null=True)
    counts = models.BinaryField()  # laid out as in `arrays`, then compressed by zlib

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.measure} {self.uf} {self.year}"

    @classmethod
    def of(cls, table: TownTable) -> "StoredTownTable":
        return cls(
            measure=table.measure.value,
            uf=table.uf,
            year=table.year,
            size=len(table.codes),
            total=float(table.counts.sum(dtype=float)),
            source=clean_for_database(table.source)[-255:],
            codes=list(table.codes),
            ages=None if table.ages is None else table.ages.tolist(),
            counts=zlib.compress(pack(table.counts), 1),
        )

    def to_table(self) -> TownTable:
        counts = unpack(zlib.decompress(self.counts))
        if self.ages is not None:
            # Single precision holds any one age's count exactly, in half the memory.
            counts = counts.reshape(self.size, 2, -1).astype(np.float32)
        return TownTable(
            measure=Measure(self.measure),
            uf=self.uf,
            year=self.year,
            codes=tuple(self.codes),
            counts=counts,
            ages=None if self.ages is None else np.array(self.ages),
            source=self.source,
        )
