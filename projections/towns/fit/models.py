"""Municipal fits and custom areas. Municipalities have no `Place` rows: a fit names its own."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.clocks.shares import Area, FigureKind, Heading, Origin, UfShares
from projections.datasets.columns import unpack
from projections.datasets.models import Dataset


class MunicipalFit(Dataset):
    KIND = "municipalities"

    class Meta:
        default_permissions = ()
        verbose_name = _("municipal fit")
        verbose_name_plural = _("municipal fits")


class MunicipalShares(models.Model):
    """One UF of a fit. The fields are those of `UfShares`.

    A row with no `knots` is in the first format: it has two years, and no figures.
    """

    fit = models.ForeignKey(MunicipalFit, models.CASCADE, related_name="ufs")
    uf = models.CharField(max_length=2)
    first_year = models.SmallIntegerField()  # of the base period
    last_year = models.SmallIntegerField()
    raw = models.BooleanField()
    plain = models.BooleanField(default=False)
    first_total = models.FloatField()
    last_total = models.FloatField()
    knots = models.JSONField(default=list)  # pairs of a year and the UF's total
    codes = models.JSONField()
    names = models.JSONField()
    shares = models.BinaryField()  # for each municipality, at each knot
    origins = models.JSONField()
    sources = models.JSONField()
    published = models.JSONField(default=list)  # `Heading`s
    other_codes = models.JSONField(default=list)
    figures = models.BinaryField(default=b"")  # for each code, under each heading

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["fit", "uf"], name="one_row_a_uf")]

    def __str__(self) -> str:
        return self.uf

    def to_shares(self) -> UfShares:
        """Return the row as it is stored. `selectors` adds the figures of the first format."""
        two = {self.first_year: self.first_total, self.last_year: self.last_total}
        knots = dict(self.knots) or two
        rows = len(self.codes) + len(self.other_codes)
        return UfShares(
            uf=self.uf,
            knots=tuple(knots),
            base=self.first_year,
            totals=tuple(knots.values()),
            codes=tuple(self.codes),
            names=tuple(self.names),
            shares=unpack(self.shares).reshape(len(self.codes), -1)[:, -len(knots) :],
            origins={code: Origin(origin) for code, origin in self.origins.items()},
            sources=tuple(self.sources),
            published=tuple(_heading(**each) for each in self.published),
            figures=unpack(self.figures).reshape(rows, len(self.published)),
            other_codes=tuple(self.other_codes),
            plain=self.plain or self.raw,
            raw=self.raw,
        )


def _heading(*, kind: str, official: bool = True, **fields: Any) -> Heading:
    return Heading(kind=FigureKind(kind), **{"modelled": not official} | fields)


class Parentage(models.Model):
    """A municipality, and one of those that it was split from."""

    child = models.CharField(_("new municipality"), max_length=7, help_text=_("IBGE code"))
    parent = models.CharField(_("split from"), max_length=7, help_text=_("IBGE code"))
    share = models.FloatField(
        _("share"),
        null=True,
        blank=True,
        help_text=_(
            "With several parents: how much of the new municipality came from this one, in "
            "people or as a fraction. If it is blank, parents give in proportion to their size."
        ),
    )

    class Meta:
        default_permissions = ()
        ordering = ["child", "parent"]
        verbose_name = _("parent of a municipality")
        verbose_name_plural = _("parents of municipalities")
        constraints = [models.UniqueConstraint(fields=["child", "parent"], name="one_parentage")]

    def __str__(self) -> str:
        return f"{self.child} ← {self.parent}"


class CustomArea(models.Model):
    KIND = "area"  # in the log

    slug = models.SlugField(
        _("short name"),
        max_length=50,
        unique=True,
        help_text=_("The area's address, and its code in the API and the widget."),
    )
    name = models.CharField(_("full name"), max_length=100)
    members = models.JSONField(_("municipalities"))  # codes

    class Meta:
        default_permissions = ()
        ordering = ["slug"]
        verbose_name = _("custom area")
        verbose_name_plural = _("custom areas")

    def __str__(self) -> str:
        return self.name

    def to_area(self) -> Area:
        return Area(self.slug, self.name, tuple(self.members))
