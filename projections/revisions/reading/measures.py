"""The measure under which a revision keeps each quantity of each sex."""

from projections.geography import PLACES
from projections.messages import Message
from projections.readers.report import Facts
from projections.readers.vocabulary import COUNTS, Quantity
from projections.readers.wording import name_of
from projections.tables import Measure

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
QUANTITY_OF = {
    measure: quantity
    for measures in (BY_YEAR, BY_AGE)
    for quantity, trio in measures.items()
    for measure in trio
    if measure
}
ADDITIVE = tuple(measure for measure, quantity in QUANTITY_OF.items() if quantity in COUNTS)


def measure_name(measure: Measure) -> Message:
    quantity = QUANTITY_OF[measure]
    by_age = measure in BY_AGE.get(quantity, ())
    name = name_of(quantity, (BY_AGE if by_age else BY_YEAR)[quantity].index(measure))
    return Message("{what} by age", what=name) if by_age and quantity in COUNTS else name


def subject(place: str, measure: Measure) -> Facts:
    return {"place": PLACES[place].name, "what": measure_name(measure)}
