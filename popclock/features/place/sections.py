"""The sections of a place's page, in their order under the clock."""

from popclock.features.drivers import views as drivers
from popclock.features.maps import views as maps
from popclock.features.place import ages, milestones, outlook, sources, states, you
from popclock.features.scenarios import sections as scenarios
from popclock.features.school_age import section as school_age
from popclock.features.towns import fpm
from popclock.features.towns import sections as municipal
from popclock.site.section import Section

SECTIONS: list[Section] = [
    # Notes under the clock.
    scenarios.NOTE,
    municipal.NOTE,
    # The present.
    maps.MAP,
    states.SECTION,
    municipal.OF_UF,
    municipal.IN_UF,
    maps.NEIGHBOURS,
    municipal.MEMBERS,
    # The future.
    outlook.SECTION,
    milestones.SECTION,
    fpm.SECTION,
    scenarios.SECTION,
    # Causes and ages.
    ages.SECTION,
    drivers.SECTION,
    school_age.SECTION,
    you.SECTION,
    # Sources.
    sources.DATE,
    sources.ORIGIN,
]

NOTES = [section for section in SECTIONS if not section.title]
