"""Children by school stage, for the places of one load."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from projections.datasets.columns import unpack
from projections.datasets.models import Dataset
from projections.methods.school_age import AGES, STAGES
from projections.school_age.series import Series


class SchoolAgeSet(Dataset):
    KIND = "school-age"

    printed = models.BooleanField(default=False, editable=False)  # the paper's figures, not ours

    class Meta:
        verbose_name = _("school-age estimate")
        verbose_name_plural = _("school-age estimates")


class SchoolAgeSeries(models.Model):
    """One place. It has no key to `Place`, because a municipality may have no clock."""

    dataset = models.ForeignKey(SchoolAgeSet, models.CASCADE, related_name="series")
    code = models.CharField(max_length=120)
    name = models.CharField(max_length=120)
    folded_name = models.TextField()  # `geography.fold` of the name, with its UF
    first_year = models.SmallIntegerField()
    stages = models.BinaryField()  # laid out as in `columns`, one row a year
    ages = models.BinaryField(null=True)
    provisional_from = models.SmallIntegerField(null=True)
    split = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["dataset", "code"], name="one_school_age_series")
        ]
        indexes = [models.Index(fields=["dataset", "folded_name"], name="school_age_by_name")]

    def __str__(self) -> str:
        return self.name

    def to_series(self) -> Series:
        return Series(
            code=self.code,
            name=self.name,
            first_year=self.first_year,
            stages=unpack(self.stages, len(STAGES)),
            ages=None if self.ages is None else unpack(self.ages, AGES),
            provisional_from=self.provisional_from,
            split=self.split,
        )
