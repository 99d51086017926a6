"""The labels of a figure: its measure, place, date, sex and age."""

from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple

from projections.messages import Message


class Quantity(IntEnum):
    """What a figure measures. The first four are counts of people."""

    POPULATION = 0
    BIRTHS = 1
    DEATHS = 2
    MIGRATION = 3
    TOTAL_FERTILITY = 4
    FERTILITY = 5
    E0 = 6
    E60 = 7
    INFANT_MORTALITY = 8
    QX = 9
    PX = 10
    MX = 11
    EX = 12
    MEDIAN_AGE = 13
    OTHER = 14  # a ratio, an area, voters: anything that no command takes


class Dimension(Enum):
    """What a line of labels holds."""

    PLACE = auto()
    LEVEL = auto()  # of the place: UF, municipality, microregion…
    YEAR = auto()
    COHORT = auto()  # the year of birth
    REGISTRATION = auto()  # the year in which a birth was registered
    MONTH = auto()
    AGE = auto()
    SEX = auto()
    VARIABLE = auto()
    UNIT = auto()
    EDITION = auto()
    REMARK = auto()
    SUBGROUP = auto()  # any other classification of people


class Sex(IntEnum):
    BOTH = 0
    MALE = 1
    FEMALE = 2


class Part(StrEnum):
    """The subgroups that no header need name. One that a header names is `PART` and its name."""

    GROUP = "part:group"
    MONTH = "part:month"
    INFANT_AGE = "part:infant age"
    SOME_AGES = "part:some ages"  # "the elderly", or several groups that a title lists
    TERRITORY = "part:territory"  # takes some of a UF, and all of a municipality


PART = "part:"
COUNTS = (Quantity.POPULATION, Quantity.BIRTHS, Quantity.DEATHS, Quantity.MIGRATION)
UNSTATED = -1  # the sex, age or cohort of people whom a classification could not place
TOTAL, NOT_STATED = "total", "not stated"  # the same two, as categories of a subgroup

QUANTITY_NAMES = {
    Quantity.POPULATION: Message("population"),
    Quantity.BIRTHS: Message("births"),
    Quantity.DEATHS: Message("deaths"),
    Quantity.MIGRATION: Message("net migration"),
    Quantity.TOTAL_FERTILITY: Message("total fertility"),
    Quantity.FERTILITY: Message("fertility by age"),
    Quantity.E0: Message("life expectancy at birth"),
    Quantity.E60: Message("life expectancy at 60"),
    Quantity.INFANT_MORTALITY: Message("infant mortality"),
    Quantity.QX: Message("probability of dying"),
    Quantity.PX: Message("probability of surviving"),
    Quantity.MX: Message("death rate by age"),
    Quantity.EX: Message("life expectancy by age"),
    Quantity.MEDIAN_AGE: Message("median age"),
    Quantity.OTHER: Message("another measure"),
}


class Facets(NamedTuple):
    """What a label says of a figure. None is where it says nothing."""

    quantity: Quantity | None = None
    scale: int | None = None  # people for each unit
    restated: bool | None = None  # a census within later borders; False for other counts
    year: int | None = None
    day: int | None = None  # as in `cells.dates`
    cohort: int | None = None
    sex: int | None = None
    age: int | None = None  # the code of an `AgeGroup`
    parts: tuple[tuple[str, str], ...] = ()  # each subgroup's name and category
    words: str = ""  # those of the label that were not understood
    total: bool = False  # it calls itself a total

    def gives(self, facet: str) -> bool:
        """Whether it limits its figures by this facet."""
        if facet.startswith(PART):
            return facet in dict(self.parts) or (facet == Part.MONTH and self.day is not None)
        return bool(self.sex) if facet == "sex" else getattr(self, facet) is not None
