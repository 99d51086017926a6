"""A place's replication of a revision, and the decomposition computed from it."""

from django.db import models

from projections.clocks.revision import LoadedRevision
from projections.datasets.columns import unpack
from projections.datasets.models import Place
from projections.drivers.inputs import conventions_of
from projections.drivers.report import Replicated
from projections.geography import Place as PlainPlace
from projections.methods.decomposition import SCENARIOS, Decomposition
from projections.methods.replication import LifeTableSource, Replication
from projections.revisions.models import Revision


class StoredDecomposition(models.Model):
    """A result that the tables can always give again. Binary columns are as in `columns`."""

    revision = models.ForeignKey(Revision, models.CASCADE, related_name="decompositions")
    place = models.ForeignKey(Place, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64)  # of all the revision's inputs
    life_tables = models.CharField(max_length=12)
    first_year = models.SmallIntegerField()
    open_age = models.SmallIntegerField()
    population = models.BinaryField()  # [year, sex, age]
    death_rates = models.BinaryField()  # [step, sex, age]
    fertility = models.BinaryField()  # [step, age]
    net_migration = models.BinaryField(null=True)  # [step]
    base_year = models.SmallIntegerField()
    scenarios = models.BinaryField()  # [scenario, year], from the base year

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["revision", "place"], name="one_decomposition")
        ]

    def __str__(self) -> str:
        return self.place_id

    def to_replicated(self, place: PlainPlace, revision: LoadedRevision) -> Replicated:
        ages = self.open_age + 1
        replication = Replication(
            first_year=self.first_year,
            population=unpack(self.population).reshape(-1, 2, ages),
            death_rates=unpack(self.death_rates).reshape(-1, 2, ages),
            fertility=unpack(self.fertility, ages),
            net_migration=None if self.net_migration is None else unpack(self.net_migration),
            conventions=conventions_of(revision.basis),
            life_tables=LifeTableSource(self.life_tables),
        )
        usual = Decomposition(self.base_year, unpack(self.scenarios).reshape(len(SCENARIOS), -1))
        return Replicated(place, revision.slug, replication, usual)
