"""Showing the sentences and names made outside Django in the current language."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from django.utils import translation
from django.utils.functional import lazy

from projections.geography import Place
from projections.messages import Finding, Message, Refusal

_held: ContextVar[str] = ContextVar("language", default="")


@contextmanager
def one_language() -> Iterator[None]:
    """Ask Django for the language only once in this block, which must not activate another.

    A page has hundreds of messages and numbers, and to ask costs more than to write one.
    """
    token = _held.set(get_language())
    try:
        yield
    finally:
        _held.reset(token)


def get_language() -> str:
    return _held.get() or translation.get_language() or ""


def gettext(message: str) -> str:
    """Return what Django's `gettext` does, more quickly within `one_language`."""
    return _translated(get_language(), message)


gettext_lazy = lazy(gettext, str)


@lru_cache(maxsize=4096)
def _translated(language: str, message: str) -> str:
    with translation.override(language or None):
        return translation.gettext(message)


def say(what: Message | Finding | Refusal) -> str:
    said = what.message if isinstance(what, Refusal) else what
    return said.render(gettext, english=get_language() == "en")


def name_of(place: Place) -> str:
    """Return a place's name in the current language."""
    return place.name_in(get_language())
