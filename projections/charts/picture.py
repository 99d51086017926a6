"""A chart as a file of its own, with its title, legend, source and address drawn in.

A page's chart stretches, and takes its colours from a style sheet. Editors and office programs
support neither, so here every mark gets pixels and attributes of its own.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from xml.etree.ElementTree import Element, fromstring

from projections.charts.figure import Chart, Key, tag, text
from projections.messages import Translate

WIDTH, _MARGIN = 800, 24
_INK, _SOFT = "#17211f", "#56615e"
_LETTER = 0.53  # a letter's mean width, in ems
_CATEGORIES = "#14877d #d9822b #5a74cf #c65680 #7f9a2e #9468bd #3a9fc9 #a5774f"
TONES = {str(number): colour for number, colour in enumerate(_CATEGORIES.split(), 1)}
TONES |= {"male": TONES["1"], "female": TONES["2"], "up": TONES["1"], "down": "#c8552b"}
TONES |= {"ink": _INK, "muted": "#8d9794"}
_PLOTS: dict[str, dict[str, int]] = {
    "by-year": {"left": 58, "right": 14, "top": 30, "bottom": 30, "height": 320},
    "by-age": {"left": 20, "right": 20, "top": 14, "bottom": 28, "height": 380},
    "names-short": {"left": 40},
    "names-medium": {"left": 88},
    "names-long": {"left": 140},
    "values-short": {"right": 58},
    "values-long": {"right": 92},
}
_TONE = "tone"  # stands for the colour of a mark's own tone
_STYLES: dict[str, dict[str, object]] = {
    "middle": {"text_anchor": "middle"},
    "end": {"text_anchor": "end"},
    "name": {"fill": _INK},
    "total": {"font_weight": 700},
    "mark": {"fill": _INK, "font_weight": 700},
    "grid": {"stroke": _INK, "opacity": 0.12},
    "zero": {"opacity": 0.5},
    "rule": {"stroke": _INK, "stroke_dasharray": "2 3", "opacity": 0.6},
    "lane": {"fill": _INK, "opacity": 0.04},
    "line": {"fill": "none", "stroke": _TONE, "stroke_width": 2.75, "stroke_linejoin": "round"},
    "dashed": {"stroke_dasharray": "4 6", "stroke_width": 2},
    "thin": {"stroke_width": 1.5},
    "bar": {"fill": _TONE},
    "dots": {"fill": _TONE},
    "band": {"fill": _TONE, "opacity": 0.16},
    "inner": {"opacity": 0.3},
    "point": {"fill": _INK, "stroke": "#fff", "stroke_width": 2},
}
_ACROSS, _DOWN = {"x", "x1", "x2", "cx", "width"}, {"y", "y1", "y2", "cy", "height"}
_STEP = re.compile(r"([MLHVh]) ?(-?\d+)(?: (-?\d+))?")


def to_svg(
    chart: Chart, *, subject: str, sources: Sequence[str], language: str, translate: Translate
) -> str:
    """Return the chart as an SVG document, under its subject and above its sources."""
    page = _Page()
    page.write(subject, 14, font_weight=700)
    page.write(str(chart.title), 22, fill=_INK, font_weight=700)
    page.write(chart.full_note(translate), 14)
    if len(keys := chart.keys(translate)) > 1:
        page.legend(keys)
    page.plot(fromstring(chart.svg(language, translate)))
    for line in sources:
        page.write(line, 12)
    height = page.bottom + _MARGIN
    title = tag("title", escape(f"{subject}: {chart.title}"))
    return tag(
        "svg",
        title + tag("rect", width=WIDTH, height=height, fill="#fff") + "".join(page.marks),
        xmlns="http://www.w3.org/2000/svg",
        width=WIDTH,
        height=height,
        viewBox=f"0 0 {WIDTH} {height}",
        lang=language,
        role="img",
        fill=_SOFT,
        font_family="Source Sans Pro, Helvetica, Arial, sans-serif",
        font_size=13,
    )


def to_png(svg: str) -> bytes:
    """Return a chart's document as a PNG of twice its size, in the bundled typeface."""
    from resvg_py import svg_to_bytes

    folder = files("font_source_sans_pro") / "files"
    fonts = [str(folder / f"SourceSansPro-{weight}.ttf") for weight in ("Regular", "Bold")]
    return svg_to_bytes(svg_string=svg, zoom=2, font_files=fonts, skip_system_fonts=True)


class _Page:
    """Marks, laid out from the top down."""

    def __init__(self) -> None:
        self.marks: list[str] = []
        self.bottom = _MARGIN // 2

    def write(self, words: str, size: int, **style: object) -> None:
        for line in textwrap.wrap(words, int((WIDTH - 2 * _MARGIN) / (_LETTER * size))):
            self.bottom += round(1.35 * size)
            self.marks.append(text(line, x=_MARGIN, y=self.bottom, font_size=size, **style))

    def legend(self, keys: Sequence[Key]) -> None:
        left = WIDTH
        for label, classes in keys:
            width = round(38 + _LETTER * 13 * len(str(label)))
            if left + width > WIDTH:
                left, self.bottom = _MARGIN, self.bottom + 22
            style, y = _style(classes), self.bottom
            if "line" in classes.split():
                swatch = tag("path", d=f"M{left} {y - 4}h16", **style)
            else:
                corner = 5 if "dots" in classes.split() else 2
                swatch = tag("rect", x=left + 6, y=y - 9, width=10, height=10, rx=corner, **style)
            self.marks += [swatch, text(label, x=left + 22, y=y)]
            left += width

    def plot(self, holder: Element) -> None:
        room = {"left": 0, "right": 0, "top": 12, "bottom": 8}
        for name in holder.attrib["class"].split():
            room |= _PLOTS.get(name, {})
        width = WIDTH - 2 * _MARGIN - room["left"] - room["right"]
        height = room.get("height") or int(holder[0].attrib["height"])
        marks = "".join(_flattened(holder[0], width, height))
        left, top = _MARGIN + room["left"], self.bottom + room["top"]
        self.marks.append(tag("g", marks, transform=f"translate({left} {top})"))
        self.bottom = top + height + room["bottom"]


def _style(classes: str) -> dict[str, object]:
    names = classes.split()
    style: dict[str, object] = {}
    tone = next((TONES[name[5:]] for name in names if name.startswith("tone-")), _INK)
    for name, attributes in _STYLES.items():
        if name in names:
            style |= {key: tone if value is _TONE else value for key, value in attributes.items()}
    return style


def _flattened(parent: Element, width: float, height: float) -> Iterator[str]:
    """Yield an element's marks with pixels for percentages, and attributes for classes."""
    side = float(parent.get("viewBox", "1").split()[-1])  # of a stretched drawing
    for mark in parent:
        content = escape(mark.text or "") + "".join(_flattened(mark, width, height))
        attributes = _style(mark.get("class", ""))
        for name, value in mark.items():
            if name == "d":
                attributes[name] = _scaled(value, width / side, height / side)
            elif name in _ACROSS | _DOWN and value.endswith("%"):
                whole = width if name in _ACROSS else height
                attributes[name] = round(float(value[:-1]) * whole / 100, 1)
            elif name in _ACROSS | _DOWN | {"dx", "dy", "r"}:
                attributes[name] = value
        yield tag("g" if mark.tag == "svg" else mark.tag, content, **attributes)


def _scaled(path: str, across: float, down: float) -> str:
    def step(match: re.Match[str]) -> str:
        command, first, second = match.groups()
        scaled = f"{command}{int(first) * (down if command == 'V' else across):.1f}"
        return f"{scaled} {int(second) * down:.1f}" if second else scaled

    return _STEP.sub(step, path)
