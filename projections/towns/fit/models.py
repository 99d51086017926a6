"""Municipal fits and custom areas. Municipalities have no `Place` rows: a fit names its own."""

from dataclasses import asdict

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.clocks.shares import Area, FigureKind, Heading, Origin, Parent, UfShares
from projections.datasets.columns import clean_for_database, pack, unpack
from projections.datasets.models import Dataset


class MunicipalFit(Dataset):
    KIND = "municipalities"

    # The rows of the tables of parents that were loaded with it, or with the fits that it adds to.
    parents = models.JSONField(default=list, editable=False)
    # Until it first goes live: what its own files say, its options, and the fit that they were
    # added to. If another is active by then, they are added to that one instead.
    pending = models.JSONField(null=True, editable=False)

    class Meta:
        default_permissions = ()
        verbose_name = _("municipal fit")
        verbose_name_plural = _("municipal fits")


class MunicipalShares(models.Model):
    """One UF of a fit. The fields are those of `UfShares`."""

    fit = models.ForeignKey(MunicipalFit, models.CASCADE, related_name="ufs")
    uf = models.CharField(max_length=2)
    base = models.SmallIntegerField()
    raw = models.BooleanField()
    plain = models.BooleanField(default=False)
    fixed_knots = models.BooleanField(default=False)
    knots = models.JSONField(default=list)  # pairs of a year and the UF's total
    codes = models.JSONField()
    names = models.JSONField()
    shares = models.BinaryField()  # for each municipality, at each knot
    origins = models.JSONField()
    parents = models.JSONField(default=list)
    sources = models.JSONField()
    published = models.JSONField(default=list)  # `Heading`s
    other_codes = models.JSONField(default=list)
    figures = models.BinaryField(default=b"")  # for each code, under each heading

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["fit", "uf"], name="one_row_a_uf")]

    def __str__(self) -> str:
        return self.uf

    @classmethod
    def of(cls, fit: MunicipalFit, shares: UfShares) -> "MunicipalShares":
        return cls(
            fit=fit,
            uf=shares.uf,
            base=shares.base,
            raw=shares.raw,
            plain=shares.plain,
            fixed_knots=shares.fixed_knots,
            knots=list(zip(shares.knots, shares.totals, strict=True)),
            codes=shares.codes,
            names=clean_for_database(shares.names),
            shares=pack(shares.shares),
            origins=dict(shares.origins),
            parents=shares.parents,
            sources=clean_for_database(shares.sources),
            published=[clean_for_database(asdict(each)) for each in shares.published],
            other_codes=shares.other_codes,
            figures=pack(shares.figures),
        )

    def to_shares(self) -> UfShares:
        knots, totals = zip(*self.knots, strict=True)
        return UfShares(
            uf=self.uf,
            knots=knots,
            base=self.base,
            totals=totals,
            codes=tuple(self.codes),
            names=tuple(self.names),
            shares=unpack(self.shares, len(knots)),
            origins={code: Origin(origin) for code, origin in self.origins.items()},
            sources=tuple(self.sources),
            published=tuple(
                Heading(**each | {"kind": FigureKind(each["kind"])}) for each in self.published
            ),
            figures=unpack(self.figures, len(self.published)),
            other_codes=tuple(self.other_codes),
            plain=self.plain,
            raw=self.raw,
            fixed_knots=self.fixed_knots,
            parents=tuple(Parent(*row) for row in self.parents),
        )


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
