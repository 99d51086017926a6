"""Values over the years: lines, dots, bands of uncertainty and marked moments."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from projections.charts.axes import ValueScale, YearScale, stretched
from projections.charts.figure import Cell, Chart, Key, Rows, Tone, percent, tag, text, tone_class
from projections.messages import Message, Translate
from projections.tables import Floats, Ints

Numbers = Sequence[float] | Floats | Ints
_SIDE = 2000  # fine enough for whole coordinates to look smooth
_PIXELS = 2.2  # in 1% of the plot's height on a phone


@dataclass(frozen=True)
class Line:
    """NaN leaves a gap. A line with no label is drawn but is in neither legend nor table."""

    label: str
    years: Numbers
    values: Numbers
    tone: Tone | None = None  # by default, the next category
    dashed: bool = False
    dots: bool = False  # dots alone, as for observations
    radius: float = 3  # of the dots, in pixels


@dataclass(frozen=True)
class Band:
    label: str
    years: Numbers
    low: Numbers
    high: Numbers
    tone: Tone = 1


@dataclass(frozen=True)
class Marker:
    """A labelled point or, with no value, a rule across the plot."""

    label: str
    year: float
    value: float | None = None
    below: bool = False  # the side to try first


class _Obstacle(NamedTuple):
    """What a label should not cover, in percent of the plot."""

    across: float
    down: float
    half_width: float
    weight: int


@dataclass(frozen=True, kw_only=True)
class LineChart(Chart):
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    markers: Sequence[Marker] = ()
    zero: bool = False  # whether the axis must include zero
    reach: Sequence[float] = ()  # other values that it must include
    x_label: str = ""  # of the table's first column, where that is not the year
    axis_note: bool = False  # add to the note that the axis does not start at zero, if it does not

    @cached_property
    def _scale(self) -> ValueScale:
        values = [value for line in self.lines for value in line.values]
        values += [value for band in self.bands for value in (*band.low, *band.high)]
        values += [marker.value for marker in self.markers if marker.value is not None]
        return ValueScale([*values, *self.reach], zero=self.zero)

    def full_note(self, translate: Translate) -> str:
        if not (self.axis_note and self._scale.ticks[0]):
            return str(self.note)
        warning = Message("The axis does not start at zero.")
        return f"{self.note} {warning.render(translate)}"

    def svg(self, language: str, translate: Translate) -> str:
        years = [float(year) for line in self.lines for year in line.years]
        years += [float(year) for band in self.bands for year in band.years]
        x = YearScale(min(years, default=0), max(years, default=1))
        y = self._scale
        styled = list(zip(self.lines, self._classes(), strict=True))[::-1]  # the first is on top
        paths = [_band(band, x, y) for band in self.bands]
        paths += [_path(line, classes, x, y) for line, classes in styled if not line.dots]
        marks = [
            *y.grid(self.format, language),
            *x.labels(),
            stretched("".join(paths), _SIDE),
            *(_dots(line, classes, x, y) for line, classes in styled if line.dots),
            *self._markers(x, y),
        ]
        return self.canvas(marks, "by-year", data_years=x.edges(x.first % 1))

    def _markers(self, x: YearScale, y: ValueScale) -> Iterator[str]:
        """Yield the markers, each with its label where it covers the least on a phone."""
        taken = [
            _Obstacle(across, 100 - up, 2, 10 if line.dots else 1)
            for line in (self.lines if self.markers else ())
            for across, up in zip(
                x.project_all(line.years), y.project_all(line.values, 0, 100), strict=True
            )
        ]
        for marker in self.markers:
            yield from _marker(marker, x, y, taken)

    def _classes(self) -> list[str]:
        return [
            f"{'dots' if line.dots else 'line'} {tone_class(line.tone or number)}"
            + " dashed" * line.dashed
            for number, line in enumerate(self.lines, 1)
        ]

    def keys(self, translate: Translate) -> list[Key]:
        keys = [Key(line.label, c) for line, c in zip(self.lines, self._classes(), strict=True)]
        keys += [  # a later band lies within the first, where the two shades add up
            Key(band.label, f"band {tone_class(band.tone)}" + " inner" * bool(number))
            for number, band in enumerate(self.bands)
        ]
        return [key for key in keys if key.label]

    def data(self, translate: Translate) -> tuple[list[str], list[list[str | float | None]]]:
        """Return the table for a file, where each end of a band has its own column."""
        ends = [
            Line(f"{band.label} ({end.render(translate)})", band.years, values)
            for band in self.bands
            for end, values in ((Message("lowest"), band.low), (Message("highest"), band.high))
        ]
        return Chart.data(replace(self, lines=[*self.lines, *ends], bands=()), translate)

    def rows(self, cell: Cell, translate: Translate) -> Rows:
        """Return one row for each calendar year, with each line's first value in it."""
        header = [self.x_label or Message("Year").render(translate)]
        columns: list[dict[int, str]] = []
        for line in self.lines:
            if line.label:
                header.append(line.label)
                columns.append({math.floor(x): cell(y) for x, y in _points(line)[::-1]})
        for band in self.bands:
            header.append(band.label)
            spans = zip(band.years, band.low, band.high, strict=True)
            columns.append({math.floor(x): f"{cell(low)} – {cell(high)}" for x, low, high in spans})
        years = sorted({year for column in columns for year in column})
        cells = ([column.get(year, cell(None)) for year in years] for column in columns)
        return Rows(header, zip(map(str, years), *cells, strict=True))


def _points(line: Line) -> list[tuple[float, float]]:
    pairs = zip(line.years, line.values, strict=True)
    return [(float(year), float(value)) for year, value in pairs if math.isfinite(value)]


def _trace(years: Numbers, values: Numbers, x: YearScale, y: ValueScale) -> str:
    """Return a path's steps through the points. It lifts the pen where a value is NaN."""
    steps, command = [], "M"
    points = zip(
        _across(tuple(years), x.first, x.last), y.project_all(values, _SIDE, 0), strict=True
    )
    for across, down in points:
        if math.isfinite(down):
            steps.append(f"{command} {across} {round(down)}")
            command = "L"
        else:
            command = "M"
    return " ".join(steps)


@lru_cache(maxsize=64)  # the towns of a state cover the same years
def _across(years: tuple[float, ...], first: float, last: float) -> list[str]:
    return [f"{round(each)}" for each in YearScale(first, last).project_all(years, _SIDE)]


def _path(line: Line, classes: str, x: YearScale, y: ValueScale) -> str:
    return tag("path", d=_trace(line.years, line.values, x, y), class_=classes)


def _band(band: Band, x: YearScale, y: ValueScale) -> str:
    outline = _trace([*band.years, *band.years[::-1]], [*band.high, *band.low[::-1]], x, y)
    return tag("path", d=outline, class_=f"band {tone_class(band.tone)}")


def _dots(line: Line, classes: str, x: YearScale, y: ValueScale) -> str:
    points = zip(x.project_all(line.years), y.project_all(line.values, 0, 100), strict=True)
    circles = [
        f'<circle cx="{across:.2f}%" cy="{100 - up:.2f}%" r="{line.radius}"/>'
        for across, up in points
        if math.isfinite(up)
    ]
    return tag("g", "".join(circles), class_=classes)


def _marker(marker: Marker, x: YearScale, y: ValueScale, taken: list[_Obstacle]) -> Iterator[str]:
    """Yield a marker, and add its label to what is `taken`."""
    across = x.project(marker.year)
    if not 0 <= across <= 100:
        return
    left = percent(across)
    half = 1.3 * len(marker.label)  # of the label, in % of the plot on a phone
    shift = half if across < half else -half if across > 100 - half else 0
    classes = "mark " + ("start" if shift > 0 else "end" if shift else "middle")
    if marker.value is None or math.isnan(marker.value):
        yield tag("line", x1=left, x2=left, y2="100%", class_="rule")
        yield text(marker.label, x=left, y=-8, class_=classes)
        return
    down = y.down(marker.value)
    near = [each for each in taken if abs(each.across - across - shift) < half + each.half_width]

    def middle(dy: int) -> float:
        return down + (dy - 4) / _PIXELS

    def covered(dy: int) -> int:
        outside = 0 if -8 < middle(dy) < 97 else 100
        return outside + sum(each.weight for each in near if abs(each.down - middle(dy)) < 6)

    dy = min((22, -12, 38, -28) if marker.below else (-12, 22, -28, 38), key=covered)
    taken += [_Obstacle(across + shift, middle(dy), half, 100), _Obstacle(across, down, 2, 100)]
    yield tag("circle", cx=left, cy=percent(down), r=5, class_="point")
    yield text(marker.label, x=left, y=percent(down), dy=dy, class_=classes)
