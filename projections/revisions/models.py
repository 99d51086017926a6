"""A revision of the projections: its tables, fitted parameters and monthly series."""

from dataclasses import fields

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.clocks.revision import MonthlySeries
from projections.datasets.columns import unpack
from projections.datasets.models import Dataset, Place
from projections.methods.clocks import Method
from projections.methods.cubic import Cubic
from projections.methods.segments import Span, Track
from projections.tables import Table

_METHODS = [(method.value, method.value) for method in Method]


class Revision(Dataset):
    KIND = "revision"

    official = models.BooleanField(
        _("official"), default=True, help_text=_("The figures are a statistics office's own.")
    )
    default_method = models.CharField(
        _("default method"), max_length=12, choices=_METHODS, default=Method.MONTHLY.value
    )
    first_year = models.SmallIntegerField(_("first year of the window"))
    last_year = models.SmallIntegerField(_("last year of the window"))
    base_year = models.SmallIntegerField(_("base year"), null=True, blank=True)

    class Meta:
        verbose_name = _("revision")
        verbose_name_plural = _("revisions")


class Fit(models.Model):
    """The cubic of one place's population, births or deaths."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="fits")
    place = models.ForeignKey(Place, models.PROTECT, related_name="+", verbose_name=_("place"))
    measure = models.CharField(_("measure"), max_length=40)
    # SQLite does not tell column A from column a.
    A = models.SmallIntegerField("A", db_column="x_origin")
    B = models.FloatField("B", db_column="y_origin")
    C = models.FloatField("C", db_column="y_scale")
    a = models.FloatField("a")
    b = models.FloatField("b")
    c = models.FloatField("c")
    d = models.FloatField("d")
    r2 = models.FloatField("R²")
    first_year = models.SmallIntegerField(_("first year of the window"))
    last_year = models.SmallIntegerField(_("last year of the window"))
    largest_residual = models.FloatField(_("largest residual"))

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["revision", "place", "measure"], name="one_fit")
        ]

    def __str__(self) -> str:
        return f"{self.place_id} {self.measure}"

    def to_cubic(self) -> Cubic:
        return Cubic(**{field.name: getattr(self, field.name) for field in fields(Cubic)})


class Series(models.Model):
    """One place's months under one method. The binary columns are laid out as in `arrays`."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="series")
    place = models.ForeignKey(Place, models.PROTECT, related_name="+")
    method = models.CharField(max_length=12, choices=_METHODS)
    first_month = models.IntegerField()  # year * 12 + month - 1
    populations = models.BinaryField()  # unrounded, on each 1st and at the end
    rates = models.BinaryField()  # for each month, in percent: a month, day, minute, second
    segments = models.BinaryField()  # for each month: c₀, c₁, c₂, c₃

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["revision", "place", "method"], name="one_series")
        ]

    def __str__(self) -> str:
        return f"{self.place_id} {self.method}"

    def to_series(self) -> MonthlySeries:
        return MonthlySeries(unpack(self.populations), unpack(self.rates, 4))

    def to_track(self, utc_offset: int) -> Track:
        coefficients = unpack(self.segments, 4)
        span = Span(self.first_month, self.first_month + len(coefficients), utc_offset)
        return Track(span, coefficients)


class StoredTable(models.Model):
    """One measure of one place, as the files gave it."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="tables")
    place = models.ForeignKey(Place, models.PROTECT, related_name="+")
    measure = models.CharField(max_length=40)
    years = models.JSONField()
    ages = models.JSONField(null=True)
    values = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["revision", "place", "measure"], name="one_table")
        ]

    def __str__(self) -> str:
        return f"{self.place_id} {self.measure}"

    def to_table(self) -> Table:
        years = np.array(self.years, dtype=np.int64)
        if self.ages is None:
            return Table(years, unpack(self.values))
        ages = np.array(self.ages, dtype=np.int64)
        return Table(years, unpack(self.values, len(ages)), ages)
