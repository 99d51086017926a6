"""Ages, births and deaths by municipality, as they were published."""

import zlib

import numpy as np
from django.db import models
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from projections.clocks.shares import FigureKind
from projections.datasets.columns import clean_for_database, pack, unpack
from projections.datasets.models import Dataset
from projections.tables import Measure
from projections.towns.ages.tables import TownTable


class TownTables(Dataset):
    KIND = "town-ages"

    class Meta:
        default_permissions = ()
        verbose_name = _("ages, births and deaths by municipality")
        verbose_name_plural = _("ages, births and deaths by municipality")


class StoredTownTable(models.Model):
    """A `TownTable`. It never changes, so each load shares the rows that it keeps.

    In one dataset, those of one measure, state and year have no municipality in common.
    """

    datasets = models.ManyToManyField(TownTables, related_name="tables")
    measure = models.CharField(max_length=30)
    uf = models.CharField(max_length=2)
    year = models.SmallIntegerField()
    size = models.IntegerField()  # municipalities
    total = models.FloatField()
    source = models.CharField(max_length=255)
    kind = models.CharField(max_length=20, default=FigureKind.OTHER.value)
    publisher = models.CharField(max_length=60, default="")
    codes = models.JSONField()
    totals = models.BinaryField(default=b"")  # of each municipality, for the clocks' knots
    ages = models.JSONField(null=True)
    counts = models.BinaryField()  # laid out as in `columns`, then compressed by zlib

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
            total=float(table.totals.sum()),
            source=clean_for_database(table.source)[-255:],
            kind=table.kind.value,
            publisher=table.publisher,
            codes=list(table.codes),
            totals=pack(table.totals),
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
            kind=FigureKind(self.kind),
            publisher=self.publisher,
        )


@receiver(post_delete, sender=TownTables)
def _drop_unused_tables(**signal: object) -> None:
    StoredTownTable.objects.filter(datasets=None).only("pk").delete()
