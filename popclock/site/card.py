"""The picture that social networks and messengers show for a link."""

import io
from functools import lru_cache
from importlib.resources import files
from typing import TYPE_CHECKING, NamedTuple

from django.http import HttpRequest, HttpResponse

from popclock.routes import Cost, route
from popclock.site import wording
from popclock.site.replies import page
from popclock.site.visit import CHOICES, Visit
from projections import formats
from projections.geography import Kind

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

WIDTH, HEIGHT = 1200, 630
_MARGIN = 80
_ROOM = WIDTH - 2 * _MARGIN
_NIGHT, SOFT, GOLD = "#0b3433", "#b4cfca", "#f5bf4f"


class Text(NamedTuple):
    words: str
    baseline: int
    size: int
    weight: str = "Semibold"
    colour: str = "white"
    room: float = 1  # of the width between the margins
    right: bool = False


class Bar(NamedTuple):
    top: int
    height: int
    length: float  # of the width between the margins
    colour: str


@route("<place>/card.png", *CHOICES, cost=Cost.COSTLY)
@page
def card(request: HttpRequest, place: str) -> HttpResponse:
    visit = to_the_minute(Visit.of(request, place))
    state = f" ({visit.place.parent})" if visit.place.kind is Kind.MUNICIPALITY else ""
    texts = (
        Text(wording.heading(visit.place) + state, 182, 62),
        Text(formats.number(visit.reading.population), 362, 200, "Bold"),
        Text(wording.pace_of(visit.reading), 468, 42),
        Text(moment_of(visit), 530, 28, "Regular", SOFT),
        Text(f"{visit.provenance} {visit.disclaimer}", 568, 28, "Regular", SOFT),
    )
    return HttpResponse(draw_card(texts, (Bar(402, 5, 1, GOLD),)), content_type="image/png")


def to_the_minute(visit: Visit) -> Visit:
    """Return a live visit as of its minute's start, so that a card is drawn once a minute."""
    start = max(visit.at - visit.at % 60, visit.reading.segment.start)
    return visit.at_instant(start) if visit.live else visit


def moment_of(visit: Visit) -> str:
    """Return the visit's day, time and zone in words."""
    return f"{formats.long_date(visit.moment)}, {visit.moment:%H:%M} ({visit.zone})"


@lru_cache(maxsize=64)
def draw_card(texts: tuple[Text, ...], bars: tuple[Bar, ...]) -> bytes:
    """Return a PNG with the site's name, and these texts and bars."""
    from PIL import Image, ImageDraw

    image = Image.new("RGB", (WIDTH, HEIGHT), _NIGHT)
    pen = ImageDraw.Draw(image)
    for text in (Text("Popclock", 92, 36, "Bold", GOLD), *texts):
        line = " ".join(text.words.split())
        x, anchor = (WIDTH - _MARGIN, "rs") if text.right else (_MARGIN, "ls")
        pen.text((x, text.baseline), line, text.colour, _fitting(line, text), anchor=anchor)
    for top, height, length, colour in bars:
        pen.rectangle((_MARGIN, top, _MARGIN + max(3, length * _ROOM), top + height), colour)
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=3)
    return file.getvalue()


def _fitting(line: str, text: Text) -> "FreeTypeFont":
    """Return the text's font at its size, or at the one at which the line fits its room."""
    from PIL import ImageFont

    path = str(files("font_source_sans_pro") / "files" / f"SourceSansPro-{text.weight}.ttf")
    font = ImageFont.truetype(path, text.size)
    excess = font.getlength(line) / (text.room * _ROOM)
    return font if excess <= 1 else ImageFont.truetype(path, max(8, int(text.size / excess)))
