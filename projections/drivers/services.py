"""Computing and storing a revision's decomposition, and offering its replication as a scenario."""

import hashlib

from django.db import transaction

from projections.clocks.revision import LoadedRevision
from projections.datasets.columns import pack
from projections.datasets.publishing import publish
from projections.drivers.inputs import INPUTS, Replicator, absent_tables
from projections.drivers.models import StoredDecomposition
from projections.drivers.report import usual_decomposition
from projections.drivers.selectors import replicated
from projections.geography import Place
from projections.messages import Uncovered
from projections.methods.replication import Replication
from projections.revisions.models import Revision
from projections.revisions.selectors import figures_of
from projections.scenarios import Scenario
from projections.scenarios.section import Timeline
from projections.tables import Figures

_METHOD_VERSION = b"1"  # raise it when the results change, so that stored ones are redone


def store_decompositions(*, revision_id: int) -> None:
    """Decompose each place whose tables are complete. With the same tables it does nothing."""
    revision = Revision.objects.filter(pk=revision_id).first()
    if revision is None:
        return
    figures = figures_of(revision.slug, measures=INPUTS)
    digest = _digest(figures)
    stored = set(revision.decompositions.values_list("digest", flat=True))
    if stored == {digest}:
        return
    replicator, rows = Replicator(figures, revision.basis), []
    for place in figures:
        if not absent_tables(figures, place):
            try:
                rows.append(_row(revision, place, replicator.replicate(place), digest))
            except Uncovered:
                continue  # the selector gives the cause to whoever asks for this place
    if not rows and not stored:
        return
    with transaction.atomic():
        publish()
        # Tables that came meanwhile have queued a job of their own, which must not be undone.
        current = _digest(figures_of(revision.slug, measures=INPUTS)) == digest
        if current and Revision.objects.filter(pk=revision_id).exists():
            revision.decompositions.all().delete()
            StoredDecomposition.objects.bulk_create(rows)


def store_missing_decompositions(*, named: LoadedRevision | None, countries: set[str]) -> None:
    """Do the job's work for the public revisions of these countries, or for the one named."""
    revisions = Revision.objects.filter(state=Revision.State.READY, country__in=countries)
    for revision in revisions.filter(slug=named.slug) if named else revisions:
        store_decompositions(revision_id=revision.pk)


def _row(
    revision: Revision, place: str, replication: Replication, digest: str
) -> StoredDecomposition:
    usual = usual_decomposition(replication, revision.base_year)
    migration = replication.net_migration
    return StoredDecomposition(
        revision=revision,
        place_id=place,
        digest=digest,
        life_tables=replication.life_tables,
        first_year=replication.first_year,
        open_age=replication.population.shape[-1] - 1,
        population=pack(replication.population),
        death_rates=pack(replication.death_rates),
        fertility=pack(replication.fertility),
        net_migration=None if migration is None else pack(migration),
        base_year=usual.base_year,
        scenarios=pack(usual.scenarios),
    )


def _digest(figures: Figures) -> str:
    digest = hashlib.sha256(_METHOD_VERSION)
    for place, tables in sorted(figures.items()):
        for measure, table in sorted(tables.items()):
            ages = None if table.ages is None else table.ages.tolist()
            digest.update(f"{place} {measure} {table.years.tolist()} {ages}".encode())
            digest.update(pack(table.values))
    return digest.hexdigest()


def scenario_of(revision: LoadedRevision, place: Place) -> Scenario:
    """Return a scenario that reproduces the revision. Its migration includes the residual."""
    replica = replicated(revision, place).replication
    assert replica.assumptions.migration is not None
    return Scenario(
        title=revision.title,
        timeline=Timeline(replica.first_year, replica.last_year, place),
        population=replica.population[0],
        mortality=replica.death_rates,
        fertility=replica.fertility,
        migration=replica.assumptions.migration,
        conventions=replica.conventions,
    )
