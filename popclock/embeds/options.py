"""The widget's attributes, and the HTML with them that another site pastes in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from django.utils import translation
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext

from popclock.languages import LANGUAGES
from popclock.site import wording
from projections.geography import Place
from projections.scenarios.bundled import is_ines

THEMES = ("auto", "light", "dark")
SIZES = {"small": 12, "medium": 15, "large": 20}  # the font size, in px
# Heights in em. A widget's height follows from its attributes alone, so nothing shifts as it loads.
FRAME = 4.6  # the number and the padding
PARTS = {"name": 1.6, "bar": 1.0} | dict.fromkeys(
    ("rate", "births", "deaths", "official", "time", "source"), 1.4
)
DEFAULT_PARTS = ("name", "bar", "rate", "source")
WIDTH = 24


@dataclass(frozen=True, slots=True)
class Options:
    theme: str = "auto"
    size: str = "medium"
    show: tuple[str, ...] = DEFAULT_PARTS

    @classmethod
    def parse(cls, values: Mapping[str, str]) -> "Options":
        """Read the options as widget.js does. An unknown value falls back to the default."""
        theme, size = (values.get(name, "").strip().lower() for name in ("theme", "size"))
        asked = set(re.findall(r"[^\s,]+", values.get("show", "default").lower()))
        if asked and asked.isdisjoint(PARTS):
            asked = set(DEFAULT_PARTS)
        if is_ines(values.get("revision", "").strip().lower()):
            asked.add("source")  # a count from assumptions of 2003 must say so
        if values.get("at", "").strip():
            asked.add("time")  # a count of another day must say which
        return cls(
            theme if theme in THEMES else "auto",
            size if size in SIZES else "medium",
            tuple(part for part in PARTS if part in asked),
        )

    @property
    def height(self) -> int:
        return round(SIZES[self.size] * (FRAME + sum(PARTS[part] for part in self.show)))

    @property
    def width(self) -> int:
        return SIZES[self.size] * WIDTH

    def attributes(self) -> dict[str, str]:
        return {"theme": self.theme, "size": self.size, "show": ",".join(self.show)}


@dataclass(frozen=True, slots=True)
class Snippets:
    origin: str  # with its final slash
    place: Place
    language: str  # pt or en
    options: Options
    query: Mapping[str, str]  # the instant, revision and method, where they are fixed

    @property
    def title(self) -> str:
        with translation.override(LANGUAGES[self.language]):
            return gettext("Population clock: {}").format(wording.label(self.place))

    @property
    def badge_path(self) -> str:
        query = _encode({"lang": self.language, **self.query})
        return f"badge/{quote(self.place.code)}.svg?{query}"

    def widget(self) -> str:
        """Return the widget's HTML. Its style and its link hold its place until a count comes."""
        attributes = {"place": self.place.code, **self._choices()}
        return format_html(
            '<script src="{}widget.js" async></script>\n'
            '<pop-clock{} style="display:block;min-height:{}px"><a href="{}">{}</a></pop-clock>',
            self.origin,
            format_html_join("", ' {}="{}"', attributes.items()),
            self.options.height,
            self._page(),
            self.title,
        )

    def iframe(self, size: tuple[int, int] | None = None) -> str:
        """Return the iframe's HTML. Its `color-scheme` matches iframe.css, to stay transparent."""
        return format_html(
            '<iframe src="{}" title="{}" width="{}" height="{}" '
            'style="border:0;max-width:100%;color-scheme:{}" loading="lazy"></iframe>',
            f"{self.origin}embed/{quote(self.place.code)}?{_encode(self._choices())}",
            self.title,
            *(size or (self.options.width, self.options.height)),
            "normal" if self.options.theme == "light" else "light dark",
        )

    def badge(self) -> str:
        image = '<a href="{}"><img src="{}" alt="{}"></a>'
        return format_html(image, self._page(), self.origin + self.badge_path, self.title)

    def _page(self) -> str:
        return f"{self.origin}{quote(self.place.code)}?{_encode(self.query)}".removesuffix("?")

    def _choices(self) -> dict[str, str]:
        """Return the attributes that are not defaults, and the theme, which editors often edit."""
        defaults = Options().attributes()
        changed = {
            name: value
            for name, value in self.options.attributes().items()
            if value != defaults[name] or name == "theme"
        }
        return {"lang": self.language, **changed, **self.query}


def _encode(query: Mapping[str, str]) -> str:
    return urlencode(query, safe=",:")
