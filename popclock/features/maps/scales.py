"""What a map's colours mean. The classes are fixed, so that any two maps can be compared."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from popclock.site import tiles
from projections import formats
from projections.clocks.ranking import By
from projections.towns.outlines.drawing import Shade


@dataclass(frozen=True, eq=False)
class Scale:
    by: By
    name: Any  # a lazy string, as is the next
    measure: Any
    breaks: tuple[float, ...]
    shades: tuple[Shade, ...]
    write: Callable[[float], str]

    def shade(self, value: float) -> Shade:
        return self.shades[bisect_right(self.breaks, value)]

    @property
    def written_breaks(self) -> list[str]:
        return [self.write(value) for value in self.breaks]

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
GROWTH = Scale(
    By.GROWTH,
    _("Growth"),
    _("Growth a year at the present pace, in %"),
    tiles.BREAKS,
    _shades("shade", "#b4451c #f0b183 #dcece4 #97cdc0 #45a394 #0b625c"),
    formats.trimmed,
)
SIZE = Scale(
    By.POPULATION,
    _("Size"),
    _("Population, in thousands"),
    (5_000, 20_000, 50_000, 100_000, 500_000),
    _shades("size", "#e9ecf8 #bfc9ec #92a2dc #6779c4 #414f9c #20265e"),
    lambda people: formats.number(people / 1000),
)
SCALES = {scale.by: scale for scale in (GROWTH, SIZE)}
