"""Reading the metropolitan regions that are on the site."""

from projections.clocks.municipalities import Municipalities
from projections.towns.areas.models import MetropolitanSet
from projections.towns.areas.regions import Region, beside


def active_regions() -> list[Region]:
    """Return the regions of the active set, as they are stored."""
    dataset = MetropolitanSet.objects.filter(active=True).first()
    return dataset.to_regions() if dataset else []


def regions_with_clocks(municipalities: Municipalities) -> list[Region]:
    """Return the active regions whose members all have clocks, named apart from custom areas."""
    regions = beside(active_regions(), municipalities.areas.values())
    return [each for each in regions if all(code in municipalities for code in each.members)]
