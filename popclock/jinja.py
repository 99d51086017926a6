"""The environment of the public site's templates, for Django's Jinja2 backend.

The admin's templates extend Django's own, and so stay with Django's engine.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import jinja2
from django.template.defaultfilters import force_escape
from django.utils.html import json_script
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.timezone import localtime
from django.utils.translation import get_language, gettext, ngettext, pgettext
from markupsafe import Markup, escape

from popclock.site import assets, templating


class _Loader(jinja2.FileSystemLoader):
    def get_source(self, environment: jinja2.Environment, template: str) -> Any:
        if template.startswith("admin/"):
            raise jinja2.TemplateNotFound(template)
        return super().get_source(environment, template)


class _Template(jinja2.Template):
    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        """Return text that another template may include as it is, as Django's engine does."""
        return SafeString(super().render(*args, **kwargs))


def environment(*, loader: jinja2.FileSystemLoader, **options: Any) -> jinja2.Environment:
    options |= {"undefined": jinja2.ChainableUndefined, "keep_trailing_newline": True}
    made = jinja2.Environment(
        loader=_Loader(loader.searchpath), extensions=["jinja2.ext.i18n"], cache_size=-1, **options
    )
    made.template_class = _Template
    made.install_gettext_callables(  # type: ignore[attr-defined]
        gettext, ngettext, newstyle=True, pgettext=pgettext
    )
    made.filters.update(_FILTERS)
    # A crash's page has no request.
    made.globals.update(_FUNCTIONS, _=_sentence, gettext=_sentence, request=None)
    return made


def _sentence(message: str, /, **values: object) -> Markup:
    """Return a message in the active language. Its values are escaped, and its words are not."""
    text = _translated(message, get_language())
    return Markup(text % {name: escape(each) for name, each in values.items()})


@lru_cache(maxsize=4096)
def _translated(message: str, language: str | None) -> str:
    return gettext(message)


_FILTERS: dict[str, Callable[..., Any]] = {
    **templating.FILTERS,
    "capfirst": capfirst,
    "forceescape": force_escape,  # Jinja2's own leaves Django's safe strings unescaped
    "json_script": json_script,
}
_FUNCTIONS: dict[str, Any] = {
    **templating.FUNCTIONS,
    "get_language": get_language,
    "joined": assets.joined,
    "localtime": localtime,
    "script_tags": assets.script_tags,
    "static": assets.address,
}
