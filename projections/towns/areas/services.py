"""Loading metropolitan regions, and comparing them with those on the site."""

from collections.abc import Sequence
from dataclasses import asdict

from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.messages import Finding, Message, Severity, shortened
from projections.towns.areas.listing import read_regions
from projections.towns.areas.models import MetropolitanSet
from projections.towns.areas.regions import Region, beside, name_regions
from projections.towns.areas.selectors import active_regions
from projections.towns.fit.selectors import load_municipalities


def load_region_files(job: Job) -> Prepared:
    """Read a list of regions. It takes the place of the active list as a whole."""
    check_name_is_free(MetropolitanSet.KIND, job.name)
    job.progress(0.1, Message("Reading the files"))
    regions = name_regions(read_regions(job.sources))
    warnings = [*lost_regions(regions), *_without_clocks_or_names(regions)]
    return Prepared(
        lambda: create_dataset(MetropolitanSet, job, regions=list(map(asdict, regions))),
        [Finding(Severity.WARNING, each) for each in warnings],
        {"regions": len(regions)},
        summary=f"Metropolitan regions: {len(regions)}",
    )


def lost_regions(regions: Sequence[Region]) -> list[Message]:
    """Return a warning if regions that are on the site are not among these."""
    slugs = {each.slug for each in regions}
    if lost := [each.name for each in active_regions() if each.slug not in slugs]:
        names = shortened(lost)
        return [
            Message(
                "These regions are not in the list, and lose their pages: {names}.", names=names
            )
        ]
    return []


def _without_clocks_or_names(regions: Sequence[Region]) -> list[Message]:
    municipalities = load_municipalities()
    warnings = []
    if waiting := [e.name for e in regions if not all(c in municipalities for c in e.members)]:
        warnings.append(
            Message(
                "These regions appear on the site only once all their municipalities have clocks: "
                "{names}.",
                names=shortened(waiting),
            )
        )
    shown = beside(regions, municipalities.areas.values())
    if yielded := [new.name for new, old in zip(shown, regions, strict=True) if new != old]:
        warnings.append(
            Message(
                "Your own areas keep their names and addresses, so these regions use others: "
                "{names}.",
                names=shortened(yielded),
            )
        )
    return warnings
