"""Reading the sets of areas that are on the site."""

from projections.clocks.municipalities import Municipalities
from projections.towns.areas.models import METROPOLITAN, MetropolitanSet
from projections.towns.areas.regions import Region, beside


def live_sets() -> dict[str, list[Region]]:
    """Return the areas of each live set as they are stored, IBGE's first and then the oldest."""
    sets = MetropolitanSet.objects.filter(active=True).order_by("pk")
    ordered = sorted(sets, key=lambda each: each.country != METROPOLITAN)
    return {each.country: each.to_regions() for each in ordered}


def active_regions() -> list[Region]:
    """Return the areas of all live sets. Of two with one name or address, the first keeps it."""
    regions: list[Region] = []
    for own in live_sets().values():
        regions += beside(own, regions)
    return regions


def regions_with_clocks(municipalities: Municipalities) -> list[Region]:
    """Return the active regions whose members all have clocks, named apart from custom areas."""
    regions = beside(active_regions(), municipalities.areas.values())
    return [each for each in regions if all(code in municipalities for code in each.members)]
