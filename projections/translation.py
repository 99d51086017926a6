"""Showing the sentences and names made outside Django in the current language."""

from django.utils.translation import get_language, gettext

from projections.geography import Place
from projections.messages import Finding, Message, Refusal


def say(what: Message | Finding | Refusal) -> str:
    return (what.message if isinstance(what, Refusal) else what).render(gettext)


def name_of(place: Place) -> str:
    """Return a place's name in the current language."""
    return place.name_in(get_language())
