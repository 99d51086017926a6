"""The engine of the public site's templates: Jinja2, with one environment for each language.

The admin's templates extend Django's own, and so stay with Django's engine.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import jinja2
from django.http import HttpRequest
from django.template import TemplateDoesNotExist
from django.template.backends.base import BaseEngine
from django.template.defaultfilters import force_escape
from django.utils.html import json_script
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.timezone import localtime
from django.utils.translation import get_language, gettext, ngettext, pgettext
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from jinja2.runtime import Context
from markupsafe import escape

from popclock.site import assets, links
from popclock.templatetags import pages
from projections.templatetags import figures


class Engine(BaseEngine):
    """A backend for Django's `TEMPLATES`. It leaves `admin/` to the next one."""

    def __init__(self, params: dict[str, Any]) -> None:
        super().__init__({key: value for key, value in params.items() if key != "OPTIONS"})
        self._environment = cache(self._new_environment)
        self._template = cache(self._load)

    def get_template(self, template_name: str) -> "Template":
        return self._template(template_name, get_language())

    def _load(self, template_name: str, language: str | None) -> "Template":
        if template_name.startswith("admin/"):
            raise TemplateDoesNotExist(template_name, backend=self)
        try:
            return Template(self._environment(language).get_template(template_name))
        except jinja2.TemplateNotFound as error:
            raise TemplateDoesNotExist(template_name, backend=self) from error

    def from_string(self, template_code: str) -> "Template":
        return Template(self._environment(get_language()).from_string(template_code))

    def _new_environment(self, language: str | None) -> jinja2.Environment:
        environment = _Environment(
            loader=jinja2.FileSystemLoader(self.template_dirs),
            autoescape=True,
            auto_reload=False,
            cache_size=-1,
            keep_trailing_newline=True,
            undefined=jinja2.ChainableUndefined,
            extensions=["jinja2.ext.i18n", _TranslateOnce],
        )
        environment.filters.update(_FILTERS)
        environment.globals.clear()
        environment.install_gettext_callables(  # type: ignore[attr-defined]
            gettext, ngettext, newstyle=True, pgettext=pgettext
        )
        # The language is active whenever its environment is used.
        environment.globals.update(_FUNCTIONS, gettext=partial(_sentence, cache(gettext)))
        return environment


class Template:
    """Gives a Jinja2 template the interface that Django expects."""

    def __init__(self, template: jinja2.Template) -> None:
        self._template = template

    def render(self, context: Any = None, request: HttpRequest | None = None) -> SafeString:
        return SafeString(self._template.render(context or {}, request=request))


class _Context(Context):
    def call(self, function: Any, /, *arguments: Any, **named: Any) -> Any:
        """Call a template's function, directly where it can: Jinja2's way costs more than most.

        `place_link` is given the context, in which it finds the visit.
        """
        named.pop("_block_vars", None)
        named.pop("_loop_vars", None)
        if function is pages.place_link:
            arguments = (self, *arguments)
        elif hasattr(function, "jinja_pass_arg"):
            return super().call(function, *arguments, **named)
        return function(*arguments, **named)


class _Environment(jinja2.Environment):
    context_class = _Context

    def make_globals(self, d: Any) -> dict[str, Any]:
        """Return a plain dict. Each rendering copies it, and Jinja2's ChainMap is slow to copy."""
        return {**self.globals, **(d or {})}


class _TranslateOnce(Extension):
    """Replaces each `_("text")` by its translation when the template is compiled."""

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        for token in stream:
            if token.test("name:_"):
                stream.expect("lparen")
                text = gettext(stream.expect("string").value) % {}
                stream.expect("rparen")
                yield Token(token.lineno, "string", text)
                yield Token(token.lineno, "pipe", "|")
                yield Token(token.lineno, "name", "safe")
            else:
                yield token


def _sentence(translate: Callable[[str], str], message: str, /, **values: object) -> SafeString:
    """Return the text of a `{% trans %}` block. Its values are escaped, and its words are not."""
    return SafeString(translate(message) % {name: escape(each) for name, each in values.items()})


@jinja2.pass_environment
def _download_links(environment: jinja2.Environment, label: str, address: str) -> SafeString:
    template = environment.get_template("site/downloads.html")
    return SafeString(template.render(pages.downloads(label, address)))


_FILTERS: dict[str, Callable[..., Any]] = {
    **figures.register.filters,
    **pages.register.filters,
    "capfirst": capfirst,
    "chart": figures.chart,
    "forceescape": force_escape,  # Jinja2's own leaves Django's safe strings unescaped
    "json_script": json_script,
    "live_count": pages.count,
    "meter": pages.meter,
}
_FUNCTIONS: dict[str, Any] = {
    "absolute": pages.absolute,
    "download_links": _download_links,
    "get_language": get_language,
    "in_language": pages.in_language,
    "joined": assets.joined,
    "keep_language": pages.keep_language,
    "link": links.link,
    "localtime": localtime,
    "navigation": pages.navigation,
    "place_link": pages.place_link,
    "static": assets.address,
    "suggestion_words": pages.suggestion_words,
    "url": lambda name: "/widget.js",
}
