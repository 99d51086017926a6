"""The environment of the public site's templates, for Django's Jinja2 backend.

The admin's templates extend Django's own, and so stay with Django's engine.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
from django.template.defaultfilters import force_escape
from django.utils.html import json_script
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.timezone import localtime
from django.utils.translation import ngettext, pgettext
from markupsafe import Markup, escape

from popclock.site import assets, templating
from projections.translation import get_language, gettext, one_language


class _Loader(jinja2.FileSystemLoader):
    def get_source(self, environment: jinja2.Environment, template: str) -> Any:
        if template.startswith("admin/"):
            raise jinja2.TemplateNotFound(template)
        return super().get_source(environment, template)


class _Template(jinja2.Template):
    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        """Return text that another template may include as it is, as Django's engine does."""
        with one_language():
            return SafeString(super().render(*args, **kwargs))


class _Environment(jinja2.Environment):
    template_class = _Template

    def make_globals(self, d: Any) -> dict[str, Any]:
        """Return a plain dict. Each rendering copies it, and Jinja2's ChainMap is slow to copy."""
        return {**self.globals, **(d or {})}


def environment(*, loader: jinja2.FileSystemLoader, **options: Any) -> jinja2.Environment:
    options |= {"undefined": jinja2.ChainableUndefined, "keep_trailing_newline": True}
    made = _Environment(
        loader=_Loader(loader.searchpath), extensions=["jinja2.ext.i18n"], cache_size=-1, **options
    )
    made.install_gettext_callables(  # type: ignore[attr-defined]
        gettext, ngettext, newstyle=True, pgettext=pgettext
    )
    made.filters.update(_FILTERS)
    # A crash's page has no request.
    made.globals.update(_FUNCTIONS, request=None)
    return made


def _sentence(message: str, /, **values: object) -> Markup:
    """Translate a message of a template. Its values are escaped, and its own words are not."""
    if not values:
        return _plain_sentence(gettext(message))
    return Markup(gettext(message) % {name: escape(each) for name, each in values.items()})


@cache
def _plain_sentence(words: str) -> Markup:
    return Markup(words % {})


_FILTERS: dict[str, Callable[..., Any]] = {
    **templating.FILTERS,
    "capfirst": capfirst,
    "forceescape": force_escape,  # Jinja2's own leaves Django's safe strings unescaped
    "json_script": json_script,
}
_FUNCTIONS: dict[str, Any] = {
    **templating.FUNCTIONS,
    "_": _sentence,
    "get_language": get_language,
    "gettext": _sentence,
    "joined": assets.joined,
    "localtime": localtime,
    "script_tags": assets.script_tags,
    "static": assets.address,
}
