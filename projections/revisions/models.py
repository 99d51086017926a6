"""A revision of the projections: its tables, fitted parameters and monthly series."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.models import Dataset, Place
from projections.methods.clocks import Method
from projections.methods.months import TimeBasis

_METHODS = [(method.value, method.value) for method in Method]


class Revision(Dataset):
    KIND = "revision"

    official = models.BooleanField(
        _("official"), default=True, help_text=_("The figures are a statistics office's own.")
    )
    default_method = models.CharField(
        _("default method"), max_length=12, choices=_METHODS, default=Method.MONTHLY.value
    )
    # If nobody chose it, it is `anchored` once the annual figures are loaded.
    method_chosen = models.BooleanField(default=False, editable=False)
    first_year = models.SmallIntegerField(_("first year of the window"))
    last_year = models.SmallIntegerField(_("last year of the window"))
    base_year = models.SmallIntegerField(_("base year"), null=True, blank=True)
    utc_offset = models.IntegerField(default=0, editable=False)
    reference_month = models.SmallIntegerField(default=6, editable=False)

    class Meta:
        verbose_name = _("revision")
        verbose_name_plural = _("revisions")

    @property
    def basis(self) -> TimeBasis:
        return TimeBasis(self.utc_offset, self.reference_month)

    @property
    def window(self) -> tuple[int, int]:
        return self.first_year, self.last_year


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


class Series(models.Model):
    """One place's months under one method. The binary columns are laid out as in `columns`."""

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
