"""People by sex and age, with the outline of another population to compare."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from projections.charts.axes import ValueScale, stretched
from projections.charts.figure import Cell, Chart, Key, Rows, percent, tag, text
from projections.charts.lines import Numbers
from projections.charts.numbers import Format
from projections.messages import Message, Translate

_SIDE = 2000
_HALF = 44.0  # percent of the width for each sex; the ages stand between them


@dataclass(frozen=True)
class Ages:
    label: str
    males: Numbers
    females: Numbers


@dataclass(frozen=True, kw_only=True)
class Pyramid(Chart):
    ages: Numbers  # the first age of each group; the last group is open
    people: Ages
    outline: Ages | None = None
    largest: float = 0  # a value that must fit, so that several pyramids share one scale

    def groups(self) -> list[str]:
        firsts = [int(age) for age in self.ages]
        closed = [
            str(first) if following == first + 1 else f"{first}–{following - 1}"
            for first, following in pairwise(firsts)
        ]
        return [*closed, f"{firsts[-1]}+"]

    def _populations(self) -> list[Ages]:
        """Return the bars' people, and the outline's unless it only marks where they began."""
        other = self.outline is not None and self.outline is not self.people
        return [self.people, self.outline] if self.outline and other else [self.people]

    def svg(self, language: str, translate: Translate) -> str:
        values = [
            value
            for each in self._populations()
            for value in _plain(each.males) + _plain(each.females)
        ]
        scale = ValueScale([self.largest, *values], zero=True)
        tops, height = _rows(len(self.ages))
        marks = [_axes(tuple(scale.ticks), tuple(_plain(self.ages)), self.format, language)]
        for side, sex, people in (
            (-1, "male", self.people.males),
            (1, "female", self.people.females),
        ):
            near = _across(side, 0)
            bars = [
                f'<rect x="{percent(min(near, far))}" y="{top}" '
                f'width="{percent(abs(far - near))}" height="{height}"/>'
                for top, far in zip(tops, _ends(scale, side, people), strict=False)
            ]
            # What a script needs to move the bars: the value that fills a side, and its width.
            full = {"data_full": scale.ticks[-1], "data_width": _HALF}
            marks.append(tag("g", "".join(bars), class_=f"bar tone-{sex}", **full))
        if self.outline:
            steps = _steps(scale, -1, self.outline.males) + _steps(scale, 1, self.outline.females)
            marks.append(stretched(tag("path", d=steps, class_="line thin tone-ink"), _SIDE))
        return self.canvas(marks, "by-age")

    def keys(self, translate: Translate) -> list[Key]:
        keys = [
            Key(Message("Men").render(translate), "bar tone-male"),
            Key(Message("Women").render(translate), "bar tone-female"),
        ]
        return [*keys, Key(self.outline.label, "line thin tone-ink")] if self.outline else keys

    def rows(self, cell: Cell, translate: Translate) -> Rows:
        header, columns = [Message("Age").render(translate)], []
        keys = self.keys(translate)
        for each in self._populations():
            for key, column in zip(keys, (each.males, each.females), strict=False):
                header.append(f"{key.label}, {each.label}")
                columns.append(_plain(column))
        return Rows(header, zip(self.groups(), *(map(cell, each) for each in columns), strict=True))


@lru_cache(maxsize=128)  # the pyramids of all towns are in percent, and share a few
def _axes(ticks: tuple[float, ...], ages: tuple[float, ...], style: Format, language: str) -> str:
    marks, labels = [], style.ticks(list(ticks), language)
    for number, (tick, label) in enumerate(zip(ticks, labels, strict=True)):
        # A phone has room for every other label, counted from the outermost.
        spare = " spare" if (len(ticks) - 1 - number) % 2 or number == 1 else ""
        for side in (-1, 1):
            x = percent(_across(side, tick / ticks[-1] * 100))
            marks.append(tag("line", x1=x, x2=x, y2="100%", class_="grid"))
            if tick:
                marks.append(text(label, x=x, y="100%", dy=18, class_=f"middle{spare}"))
    for number, age in enumerate(ages):
        if age % 10 == 0:
            label = f"{int(age)}{'+' if number == len(ages) - 1 else ''}"
            y = percent(100 - (number + 0.5) * (100 / len(ages)))
            marks.append(text(label, x="50%", y=y, dy=4, class_="middle"))
    return "".join(marks)


@lru_cache(maxsize=16)
def _rows(count: int) -> tuple[list[str], str]:
    """Return the top of each bar, youngest first, and their height."""
    row = 100 / count
    return [percent(100 - (number + 0.94) * row) for number in range(count)], percent(row * 0.88)


def _plain(values: Numbers) -> list[float]:
    """Return Python's own floats, which are several times quicker one by one than numpy's."""
    return list(map(float, values))


def _across(side: int, length: float) -> float:
    """Return where a bar ends, from its length in percent of a side."""
    return 50 + side * (50 - _HALF + length * _HALF / 100)


def _ends(scale: ValueScale, side: int, values: Numbers) -> list[float]:
    lengths = scale.project_all(values, 0, 100)
    return [_across(side, length if math.isfinite(length) else 0) for length in lengths]


def _steps(scale: ValueScale, side: int, values: Numbers) -> str:
    unit, count = _SIDE / 100, len(values)
    steps = [
        f"H{end * unit:.0f}V{_SIDE * (1 - number / count):.0f}"
        for number, end in enumerate(_ends(scale, side, values), 1)
    ]
    axis = f"{_across(side, 0) * unit:.0f}"
    return f"M{axis} {_SIDE}{''.join(steps)}H{axis}"
