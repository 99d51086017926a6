"""What a map's colours mean. The classes are fixed, so that any two maps can be compared."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from projections import formats
from projections.charts import Format
from projections.messages import Message
from projections.rankings import By
from projections.tables import Floats
from projections.towns.outlines.drawing import BLANK, Shade


@dataclass(frozen=True, eq=False)
class Scale:
    by: By
    name: Any  # a lazy string
    heading: Message  # of a value, with its unit
    format: Format  # of a value
    measure: Any  # of the legend; a lazy string
    breaks: tuple[float, ...]
    shades: tuple[Shade, ...]
    unit: int = 1  # of the legend

    def shades_of(self, values: Floats) -> list[Shade]:
        """Return each value's shade. An unknown one is blank."""
        classes = np.where(np.isnan(values), -1, np.searchsorted(self.breaks, values, side="right"))
        return [*map([*self.shades, BLANK].__getitem__, classes.tolist())]

    @property
    def written_breaks(self) -> list[str]:
        return [formats.trimmed(value / self.unit) for value in self.breaks]

    @property
    def legend(self) -> SafeString:
        """Each shade as a swatch, with the value at which it starts."""
        return _legend(self, formats.language())


@cache
def _legend(scale: Scale, language: str) -> SafeString:
    keys = zip((shade.name for shade in scale.shades), ["", *scale.written_breaks], strict=True)
    return format_html_join("", '<span class="{}"><i>{}</i></span>', keys)


def _shades(prefix: str, colours: str) -> tuple[Shade, ...]:
    return tuple(Shade(f"{prefix}-{index}", each) for index, each in enumerate(colours.split()))


# Orange against teal, and steps of lightness within each: neither needs red told from green.
_DIVERGING = _shades("shade", "#b4451c #f0b183 #dcece4 #97cdc0 #45a394 #0b625c")
_RISING = _shades("size", "#e9ecf8 #bfc9ec #92a2dc #6779c4 #414f9c #20265e")
_PEOPLE = (5_000, 20_000, 50_000, 100_000, 500_000)
GROWTH = Scale(
    By.GROWTH,
    _("Growth"),
    Message("Growth (% a year)"),
    Format(2, "%", signed=True),
    _("Growth a year at the present pace, in %"),
    (-0.5, 0.0, 0.25, 0.5, 1.0),
    _DIVERGING,
)
SIZE = Scale(
    By.POPULATION,
    _("Size"),
    Message("Population (people)"),
    Format(),
    _("Population, in thousands"),
    _PEOPLE,
    _RISING,
    unit=1000,
)
_OTHERS = (
    Scale(
        By.MEDIAN_AGE,
        _("Median age"),
        Message("Median age (years)"),
        Format(1),
        _("Median age on 1 July, in years"),
        (25, 30, 35, 40, 45),
        _RISING,
    ),
    Scale(
        By.YOUNG,
        _("Children"),
        Message("Under 15 (%)"),
        Format(1, "%"),
        _("People under 15 on 1 July, in %"),
        (15, 18, 21, 25, 35),
        _RISING,
    ),
    Scale(
        By.OLD,
        _("Older people"),
        Message("60 and over (%)"),
        Format(1, "%"),
        _("People of 60 and over on 1 July, in %"),
        (10, 15, 20, 25, 30),
        _RISING,
    ),
    Scale(
        By.AGEING,
        _("Ageing"),
        Message("60 and over, for 100 under 15"),
        Format(),
        _("People of 60 and over for 100 under 15, on 1 July"),
        (50, 75, 100, 150, 200),
        _RISING,
    ),
    replace(
        SIZE,
        by=By.OFFICIAL,
        name=_("Official figure"),
        heading=Message("Latest official figure (people)"),
        measure=_("Latest official figure, in thousands"),
    ),
)
SCALES = {scale.by: scale for scale in (GROWTH, SIZE, *_OTHERS)}
