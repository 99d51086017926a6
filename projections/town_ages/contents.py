"""What each file of a load holds: people, ages, births or deaths."""

from enum import Enum, auto

from projections.readers.cells.ages import ALL_AGES
from projections.readers.facets import Quantity
from projections.readers.observations import Request, Taken
from projections.readers.observing import facet_of, measure_of
from projections.readers.reading import Reading
from projections.readers.source import Source
from projections.readers.tables import Table


class Content(Enum):
    POPULATION = auto()  # of all ages together
    AGES = auto()
    AGES_BY_SEX = auto()  # comes with AGES
    BIRTHS = auto()
    DEATHS = auto()


def contents(reading: Reading) -> dict[Source, set[Content]]:
    """Return what each source holds."""
    found: dict[Source, set[Content]] = {}
    for file in reading.files:
        found.setdefault(file.source, set()).update(*map(_of_table, file.tables))
    return found


def _of_table(table: Table) -> list[Content]:
    """Return what a table holds. One that has years and names no measure is of population."""
    request = Request(Quantity.POPULATION, also=(Quantity.BIRTHS, Quantity.DEATHS))
    quantity, wanted = measure_of(Taken(table), request)
    ages, people = facet_of(table, "age", ALL_AGES), quantity == Quantity.POPULATION
    by_age = people & (ages != ALL_AGES) & (ages >= 0)
    masks = {
        Content.POPULATION: people & (ages == ALL_AGES),
        Content.AGES: by_age,
        Content.AGES_BY_SEX: by_age & (facet_of(table, "sex") > 0),
        Content.BIRTHS: quantity == Quantity.BIRTHS,
        Content.DEATHS: quantity == Quantity.DEATHS,
    }
    labelled = table.says("year") or table.says("quantity")
    return [content for content, mask in masks.items() if labelled and (mask & wanted).any()]
