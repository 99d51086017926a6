"""A place's pyramid against another's, for the site and for the admin's preview."""

from functools import lru_cache

import numpy as np

from projections.charts import Ages, Format, Pyramid
from projections.messages import Message, Translate
from projections.methods.age_counts import AgeCounts, shared_ages

_WIDTH, _OLDEST = 5, 80  # a town's table ends at 80, and its older groups would be its UF's


def compared_pyramid(
    name: str, counts: AgeCounts, other: tuple[str, AgeCounts] | None, translate: Translate
) -> Pyramid:
    """Return the five-year pyramid in percent, with the outline of the named `other`."""
    ages = counts.ages if other is None else shared_ages(counts.ages, other[1].ages)
    shown = tuple(age for age in ages.tolist() if age % _WIDTH == 0 and age <= _OLDEST)
    return Pyramid(
        name="pyramid",
        title=Message("Share of the population by sex and age").render(translate),
        format=Format(1, "%"),
        ages=shown,
        people=_in_percent(name, counts, shown),
        outline=other and _whole_in_percent(*other, shown),
    )


def _in_percent(label: str, people: AgeCounts, ages: tuple[int, ...]) -> Ages:
    shares = people.regrouped(np.array(ages)).people * (100 / people.total)
    return Ages(label, *shares.tolist())


_whole_in_percent = lru_cache(maxsize=128)(_in_percent)  # a state's is the same for all its towns
