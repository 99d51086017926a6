"""The sections of a place's page, in their order under the clock."""

from popclock.features.drivers import views as drivers
from popclock.features.maps import views as maps
from popclock.features.place import ages, milestones, outlook, sources, states, you
from popclock.features.scenarios import sections as scenarios
from popclock.features.school_age import section as school_age
from popclock.features.towns import fpm
from popclock.features.towns import sections as towns
from popclock.features.world import sections as world
from popclock.site.section import Section

NOTES = [scenarios.NOTE, towns.CAVEATS]
"""What stands under the clock, with no heading."""

SECTIONS: list[Section] = [
    *NOTES,
    sources.USUAL,
    # What a resident comes for.
    world.LARGEST,
    world.GROWTH,
    states.WITHIN,
    towns.OF_STATE,
    towns.MEMBERS,
    world.IN_THE_WORLD,
    outlook.SECTION,
    ages.PYRAMID,
    # Folded on a phone.
    you.SECTION,
    world.AHEAD,
    ages.INDICATORS,
    towns.IN_STATE,
    maps.NEIGHBOURS,
    maps.MAP,
    states.AMONG,
    milestones.SECTION,
    fpm.SECTION,
    scenarios.SECTION,
    drivers.SECTION,
    school_age.SECTION,
    sources.DATE,
    sources.ORIGIN,
]
