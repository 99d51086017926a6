"""A map as SVG, with names that cover no other.

Attributes colour it, so that it needs no style sheet; a page's may override them.
"""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from projections.charts.figure import tag, text
from projections.municipal_codes import uf_of
from projections.towns.outlines.atlas import Layer
from projections.towns.outlines.layout import Frame, Layout


def paths(layer: Layer, codes: Sequence[str], frame: Frame) -> list[str]:
    """Return each shape's rings in whole units, as relative steps, which compress well.

    Two shapes round a shared point alike, so no gap opens between them. A shape too small for the
    grid becomes a small square, and so keeps its link.
    """
    if not codes:
        return []
    points = np.rint(frame.place(layer.points_of(codes))).astype(int)
    steps = np.diff(points, axis=0)
    found, first = [], 0
    for code in codes:
        offsets = layer.ring_offsets(code).tolist()
        rings = []
        for start, end in pairwise(first + offset - offsets[0] for offset in offsets):
            moves = [f"{x} {y}" for x, y in steps[start : end - 2].tolist() if x or y]
            if len(moves) >= 2:
                rings.append("M{} {}l{}z".format(*points[start].tolist(), " ".join(moves)))
        speck = "" if rings else "M{} {}m-1-1h2v2h-2z".format(*points[first].tolist())
        found.append("".join(rings).replace(" -", "-") + speck)
        first += offsets[-1] - offsets[0]
    return found


_drawn: WeakKeyDictionary[Layout, tuple[list[str], list[str]]] = WeakKeyDictionary()


def _paths_of(layout: Layout) -> tuple[list[str], list[str]]:
    """Return a layout's shapes and its states' borders, which no date changes."""
    if layout not in _drawn:
        outlined = [code for code in layout.codes if code not in layout.discs]
        borders = []
        if states := layout.states:
            ufs = {uf_of(code) or code for code in (*outlined, *layout.surroundings)}
            borders = paths(states, [uf for uf in states.codes if uf in ufs], layout.frame)
        _drawn[layout] = paths(layout.layer, outlined, layout.frame), borders
    return _drawn[layout]


SIZE = 0.033  # of the map's width: 11 pixels on a phone
_LETTER = 0.56  # a letter's mean width, in ems
_LINE = 1.1
_GAP = 0.55  # ems between a dot and its name
_LONGEST_LINE = 13  # letters
_ROOMY = 2.25  # ems: the least width and height of a state that holds its code
_OVERHANG = 1.25  # a name may be this much wider than its shape and still be read as its own


class Label(NamedTuple):
    lines: list[str]
    x: int
    y: int
    # From that point to the text's middle, in ems, so that a zoomed map keeps them together.
    dx: float
    dy: float
    dot: bool  # whether the point is marked, as the shape is too small for its name


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> "_Box":
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def overlaps(self, other: "_Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def extent(layout: Layout, code: str) -> float:
    """Return a shape's width on the drawing."""
    return float(np.ptp(layout.frame.place(layout.layer.corners_of([code]))[:, 0]))


def centre(layout: Layout, code: str) -> tuple[int, int]:
    """Return a point well inside a shape, on the drawing."""
    point = layout.layer.centres[[layout.layer.positions[code]]]
    x, y = np.rint(layout.frame.place(point)[0]).astype(int).tolist()
    return x, y


def place_labels(
    layout: Layout, names: Iterable[tuple[str, str]], *, most: int, apart: float = 0
) -> list[Label]:
    """Return labels for the first `most` codes and names for which there is room.

    A name that is too wide for its shape goes beside a dot, and needs `apart` ems of clear room.
    """
    frame, em = layout.frame, SIZE * layout.frame.width
    labels: list[Label] = []
    taken: list[_Box] = []
    for code, name in names:
        lines = textwrap.wrap(name, _LONGEST_LINE, break_long_words=False) or [code]
        width, height = _LETTER * em * max(map(len, lines)), _LINE * em * len(lines)
        x, y = centre(layout, code)
        inside = width <= _OVERHANG * extent(layout, code)
        clear = 0 if inside else (1 + 2 * apart) * em
        if any(_Box.around(x, y, clear, clear).overlaps(other) for other in taken):
            continue
        down, across = height / 2 + _GAP * em, width / 2 + _GAP * em
        for dx, dy in (
            [(0.0, 0.0)] if inside else [(0, -down), (0, down), (across, 0), (-across, 0)]
        ):
            middle = min(max(x + dx, width / 2), frame.width - width / 2)
            box = _Box.around(middle, y + dy, width, height)
            fits = (
                box.top >= 0 and box.bottom <= frame.height and (dy or middle == x + dx or inside)
            )
            if fits and not any(box.overlaps(other) for other in taken):
                labels.append(Label(lines, x, y, (middle - x) / em, dy / em, dot=not inside))
                taken += [box, _Box.around(x, y, em / 2, em / 2)]
                break
        if len(labels) >= most:
            break
    return labels


def place_codes(layout: Layout) -> list[Label]:
    """Return each state's code: inside its shape or, for a small one, off the coast beside it."""
    em, labels, lowest = SIZE * layout.frame.width, [], -np.inf
    for code in sorted(layout.codes, key=lambda code: centre(layout, code)[1]):
        (x, y), corners = centre(layout, code), layout.frame.place(layout.layer.corners_of([code]))
        if code in layout.discs or np.ptp(corners, axis=0).min() > _ROOMY * em:
            labels.append(Label([code], x, y, 0, 0, dot=False))
        else:
            lowest = max(y, lowest + _LINE * em)
            labels.append(
                Label([code], round(corners[:, 0].max()), y, 0.95, (lowest - y) / em, False)
            )
    return labels


_INK, _BLANK, _SEAM = "#17211f", "#f1ede3", "#93a09c"
_RINGED = 0.04  # of the map's width: a narrower shape is ringed where it is the current one


class Shade(NamedTuple):
    name: str  # a class of the site's style sheet
    colour: str


BLANK = Shade("blank", _BLANK)


class Shape(NamedTuple):
    name: str
    description: str  # shown on hover, after the name
    link: str
    shade: Shade


_UNLINKED = Shape("", "", "", BLANK)


def _escaped(lines: list[str], *, quote: bool) -> list[str]:
    """Escape thousands of lines in one pass. None of them holds a line break."""
    return escape("\n".join(lines), quote=quote).split("\n")


class Caption(NamedTuple):
    """What a map needs when it is seen away from its page."""

    measure: str
    shades: Sequence[Shade]
    breaks: Sequence[str]  # between the shades
    credits: Sequence[str]  # a line each


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawing:
    layout: Layout
    title: str
    language: str
    shapes: Mapping[str, Shape]  # by code; a shape with none is blank and has no link
    labels: Sequence[Label] = ()
    current: str = ""  # the shape to outline

    def svg(self, caption: Caption | None = None) -> str:
        """Return the document: the map alone, or on white between its title and its legend."""
        layout = self.layout
        width, height = layout.frame.width, layout.frame.height - layout.top
        em = SIZE * width
        content, view_box = "".join(self._marks(em)), layout.view_box
        if caption:
            content = tag("svg", content, viewBox=view_box, width=width, height=height)
            bottom = round(height + (4.4 + len(caption.credits)) * em)
            edge, top = round(em), -round(2.6 * em)
            view_box = f"{-edge} {top} {width + 2 * edge} {bottom - top}"
            paper = tag("rect", x=-edge, y=top, width="100%", height="100%", fill="#fff")
            size = round(min(1.15 * em, 1.75 * width / len(self.title)))
            heading = text(self.title, y=-edge, font_size=size, font_weight=700)
            content = paper + heading + content + "".join(_legend(caption, height, em))
        return tag(
            "svg",
            tag("title", escape(self.title)) + content,
            xmlns="http://www.w3.org/2000/svg",
            viewBox=view_box,
            lang=self.language,
            role="group",
            fill=_INK,
            font_family="Helvetica, Arial, sans-serif",
            font_size=round(em),
            stroke_linejoin="round",
        )

    def _marks(self, em: float) -> Iterator[str]:
        layout, layer, frame = self.layout, self.layout.layer, self.layout.frame
        hairline = frame.width / max(500, 50 * len(layout.codes) ** 0.5)  # finer among many
        around = self._fill(
            layout.surroundings, paths(layer, layout.surroundings, frame), blank=True
        )
        outlined = [code for code in layout.codes if code not in layout.discs]
        own = self._fill(outlined, _paths_of(layout)[0])
        own += self._fill(layout.discs, [self._disc(code, em) for code in layout.discs])
        yield tag("g", around, class_="around", stroke="#ddd8ca", stroke_width=round(hairline, 1))
        yield tag("g", own, class_="shapes", stroke=_SEAM, stroke_width=round(hairline, 1))
        for code in layout.insets:
            yield self._inset(code, em)
        over = "".join([self._borders(), self._outline(em), self._names()])
        yield tag("g", over, pointer_events="none", aria_hidden="true")

    def _fill(self, codes: Sequence[str], outlines: Sequence[str], *, blank: bool = False) -> str:
        """Return the shapes as links, in one group for each shade."""
        groups: dict[Shade, list[str]] = defaultdict(list)
        shapes = [self.shapes.get(code, _UNLINKED) for code in codes]
        titles = _escaped([f"{shape.name}: {shape.description}" for shape in shapes], quote=False)
        links = _escaped([shape.link for shape in shapes], quote=True)
        for code, outline, shape, title, link in zip(
            codes, outlines, shapes, titles, links, strict=False
        ):
            own = ' aria-current="page"' if code == self.current else ""
            groups[BLANK if blank else shape.shade].append(
                f'<a href="{link}"{own}><title>{title}</title><path d="{outline}"/></a>'
                if link
                else f'<path d="{outline}"/>'
            )
        return "".join(
            tag("g", "".join(marks), class_=shade.name, fill=shade.colour, fill_rule="evenodd")
            for shade, marks in sorted(groups.items())
        )

    def _disc(self, code: str, em: float) -> str:
        (x, y), radius = centre(self.layout, code), round(self.layout.disc_radius * em)
        half = f"a{radius} {radius} 0 1 0"
        return f"M{x - radius} {y}{half} {2 * radius} 0{half} {-2 * radius} 0z"

    def _inset(self, code: str, em: float) -> str:
        layer, side = self.layout.layer, round(-0.85 * self.layout.top)
        frame = Frame.around(layer.points_of([code]), width=side, aspects=(1, 1), margin=0.18)
        box = tag("rect", width=side, height=side, fill="none", stroke="#7f8b88",
                  stroke_width=round(em / 20), stroke_dasharray=round(em / 5))  # fmt: skip
        name = self.shapes[code].name if code in self.shapes else ""
        label = text(name, x=-round(em / 2), y=side // 2, dy=".35em", text_anchor="end")
        island = tag("g", self._fill([code], paths(layer, [code], frame)), class_="shapes")
        left, top = self.layout.frame.width - side - round(em / 5), self.layout.top + round(em / 5)
        return tag("g", box + label + island, transform=f"translate({left} {top})", class_="inset")

    def _borders(self) -> str:
        layout = self.layout
        if not (drawn := _paths_of(layout)[1]):
            return ""
        width = round(layout.frame.width / 800, 1)
        return tag("path", d="".join(drawn), class_="borders", fill="none", stroke="#56615e",
                   stroke_width=width)  # fmt: skip

    def _outline(self, em: float) -> str:
        layout = self.layout
        if self.current not in layout.codes:
            return ""
        marks = tag("path", d=paths(layout.layer, [self.current], layout.frame)[0])
        if self.current in layout.discs:
            marks = tag("path", d=self._disc(self.current, em))
        elif extent(layout, self.current) < _RINGED * layout.frame.width:
            x, y = centre(layout, self.current)
            marks += tag("circle", cx=x, cy=y, r=round(em / 2))
        return tag("g", marks, class_="own", fill="none", stroke=_INK, stroke_width=round(em / 6))

    def _names(self) -> str:
        marks = []
        for lines, x, y, dx, dy, dot in self.labels:
            if dot:
                marks.append(text("•", x=x, y=y, dy=".35em"))
            first = dy + 0.35 - 1.1 * (len(lines) - 1) / 2  # the first baseline
            marks += [
                text(line, x=x, y=y, dx=f"{dx:.2f}em", dy=f"{first + 1.1 * row:.2f}em")
                for row, line in enumerate(lines)
            ]
        return tag("g", "".join(marks), class_="names", text_anchor="middle", stroke="#fff",
                   stroke_width=".22em", paint_order="stroke", font_weight=600)  # fmt: skip


def _legend(caption: Caption, top: int, em: float) -> Iterator[str]:
    step, small = round(3.4 * em), round(0.7 * em)
    yield text(caption.measure, y=round(top + 1.2 * em), font_size=round(0.8 * em))
    for index, shade in enumerate(caption.shades):
        yield tag("rect", x=index * step, y=round(top + 1.6 * em), width=step, height=small,
                  fill=shade.colour)  # fmt: skip
    for index, value in enumerate(caption.breaks, 1):
        yield text(value, x=index * step, y=round(top + 3.1 * em), font_size=small,
                   text_anchor="middle")  # fmt: skip
    for row, line in enumerate(caption.credits):
        yield text(line, y=round(top + (4.4 + row) * em), font_size=round(0.6 * em))
