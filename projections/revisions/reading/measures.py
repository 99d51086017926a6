"""The measure under which a revision keeps each quantity of each sex."""

from projections.geography import PLACES
from projections.messages import Message
from projections.readers.facets import COUNTS, Quantity
from projections.readers.report import Facts
from projections.readers.wording import name_of
from projections.tables import PEOPLE_BY_AGE, Measure

Trio = tuple[Measure | None, Measure | None, Measure | None]  # both sexes, men, women
M = Measure

BY_YEAR: dict[Quantity, Trio] = {
    Quantity.POPULATION: (M.POPULATION, M.MALES, M.FEMALES),
    Quantity.BIRTHS: (M.BIRTHS, M.MALE_BIRTHS, M.FEMALE_BIRTHS),
    Quantity.DEATHS: (M.DEATHS, M.MALE_DEATHS, M.FEMALE_DEATHS),
    Quantity.MIGRATION: (M.NET_MIGRATION, None, None),
    Quantity.TOTAL_FERTILITY: (M.TOTAL_FERTILITY, None, M.TOTAL_FERTILITY),
    Quantity.E0: (M.LIFE_EXPECTANCY, M.MALE_LIFE_EXPECTANCY, M.FEMALE_LIFE_EXPECTANCY),
    Quantity.E60: (None, M.MALE_LIFE_EXPECTANCY_60, M.FEMALE_LIFE_EXPECTANCY_60),
    Quantity.INFANT_MORTALITY: (None, M.MALE_INFANT_MORTALITY, M.FEMALE_INFANT_MORTALITY),
}
BY_AGE: dict[Quantity, Trio] = {
    Quantity.POPULATION: (M.POPULATION_BY_AGE, M.MALES_BY_AGE, M.FEMALES_BY_AGE),
    Quantity.FERTILITY: (M.FERTILITY_BY_AGE, None, M.FERTILITY_BY_AGE),
    Quantity.QX: (None, M.MALE_QX, M.FEMALE_QX),
    Quantity.MX: (None, M.MALE_MX, M.FEMALE_MX),
    Quantity.EX: (None, M.MALE_EX, M.FEMALE_EX),
}
_BY_MEASURE = {
    measure: (quantity, trio.index(measure))
    for quantity, trio in (*BY_YEAR.items(), *BY_AGE.items())
    for measure in filter(None, trio)
}
QUANTITY_OF = {measure: quantity for measure, (quantity, _) in _BY_MEASURE.items()}
ADDITIVE = tuple(measure for measure, quantity in QUANTITY_OF.items() if quantity in COUNTS)


def measure_name(measure: Measure) -> Message:
    name = name_of(*_BY_MEASURE[measure])
    return Message("{what} by age", what=name) if measure in PEOPLE_BY_AGE else name


def subject(place: str, measure: Measure) -> Facts:
    return {"place": PLACES[place].name, "what": measure_name(measure)}
