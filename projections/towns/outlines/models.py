"""The outlines of one load, ready to draw."""

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.columns import unpack
from projections.datasets.models import Dataset
from projections.towns.outlines.atlas import Layer


class OutlineSet(Dataset):
    KIND = "outlines"

    class Meta:
        verbose_name = _("set of outlines")
        verbose_name_plural = _("outlines")


class OutlineLayer(models.Model):
    """One `Layer` of an `Atlas`. Its arrays are laid out as in `datasets.arrays`."""

    dataset = models.ForeignKey(OutlineSet, models.CASCADE, related_name="layers")
    name = models.CharField(max_length=20)  # the atlas's field
    codes = models.JSONField()
    points = models.BinaryField()
    rings = models.BinaryField()
    polygons = models.BinaryField()
    shapes = models.BinaryField()
    centres = models.BinaryField()
    neighbours = models.JSONField(default=dict)  # {code: [code, …]}
    islands = models.JSONField(default=dict)  # {code: [[nearest code, …], kilometres]}

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["dataset", "name"], name="one_outline_layer")
        ]

    def __str__(self) -> str:
        return self.name

    def to_layer(self) -> Layer:
        rings, polygons, shapes = (
            unpack(blob).astype(np.int64) for blob in (self.rings, self.polygons, self.shapes)
        )
        points, centres = unpack(self.points, 2), unpack(self.centres, 2)
        return Layer(tuple(self.codes), points, rings, polygons, shapes, centres)
