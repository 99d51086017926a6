"""The widget's two scripts, put together and minified once in each process."""

import base64
import hashlib
import json
import re
from functools import cache
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext

from popclock.embeds import options
from popclock.embeds.figures import figure_words
from popclock.languages import LANGUAGES
from popclock.site.visit import CHOICES
from popclock.site.wording import pace_words
from projections.scenarios.bundled import REVISION_PREFIX

_STATIC = settings.ASSETS_DIR / "static"
_SOURCES = ("popclock/feed.js", "embeds/widget.js")
_LOCALES = {"pt": "pt-BR", "en": "en-GB"}
_HOME = "https://home.invalid"  # stands for the server's address until a request gives it


def widget_script(origin: str) -> bytes:
    """Return the script for the server at `origin`, which a copy on another site still asks.

    It is ASCII, with a semicolon at each end, so it survives any charset and any concatenation.
    """
    code = _widget_code().replace(json.dumps(_HOME), json.dumps(origin))
    return f";{code};".encode("ascii")


@cache
def figures_script() -> bytes:
    """Return the module that a widget imports to show births, deaths or the official figure."""
    words = {}
    for language, locale in _LOCALES.items():
        with translation.override(LANGUAGES[language]):
            words[locale] = figure_words()
    source = _read("embeds/figures.js")
    return _minified(_declared({"WORDS": words}) + source).encode("ascii")


@cache
def style_hash() -> str:
    """Return the hash by which a Content-Security-Policy allows the widget's <style> element."""
    return "sha256-" + base64.b64encode(hashlib.sha256(_css().encode()).digest()).decode()


def widget_words() -> dict[str, str]:
    return {
        "name": gettext("{} · population"),
        "offline": gettext("The clock's server cannot be reached"),
        "source": gettext("Unofficial Popclock model of {}"),
        "old": gettext("A scenario from 2003, not today's estimate"),
    }


def _words_in(language: str) -> dict[str, Any]:
    with translation.override(LANGUAGES[language]):
        return {"locale": _LOCALES[language], **pace_words(), **widget_words()}


@cache
def _widget_code() -> str:
    constants = {
        "HOME": _HOME,
        "INE": REVISION_PREFIX,
        "STYLES": _css(),
        "CHOICES": CHOICES,
        "SIZES": options.SIZES,
        "FRAME": options.FRAME,
        "PARTS": options.PARTS,
        "DEFAULT_PARTS": options.DEFAULT_PARTS,
        "WIDTH": options.WIDTH,
        "WORDS": {language: _words_in(language) for language in LANGUAGES},
    }
    source = re.sub(r"^export |^import .*", "", _read(*_SOURCES), flags=re.MULTILINE)
    return _minified(f'(() => {{"use strict"; {_declared(constants)}{source}}})()')


def _declared(constants: dict[str, Any]) -> str:
    return "".join(
        f"const {name} = {json.dumps(value, ensure_ascii=False)};\n"
        for name, value in constants.items()
    )


def _css() -> str:
    css = re.sub(r"/\*.*?\*/", "", _read("embeds/widget.css"))
    return re.sub(r"\s*([{};,>!/])\s*|(?<=:) ", r"\1", css).replace(";}", "}")


def _read(*names: str) -> str:
    return "\n".join((_STATIC / name).read_text(encoding="utf-8") for name in names)


def _minified(source: str) -> str:
    """Return the JavaScript without comments and spaces, with short local names, in ASCII."""
    try:
        import minify  # here, since it starts threads that only a process with widgets needs
    except (ImportError, OSError):
        code = source  # it has no build for Apple's processors, where the script is only larger
    else:
        code = minify.string("application/javascript", source)
    return code.encode("ascii", "backslashreplace").decode()
