"""Reading a page's own parameters, with a clear refusal for a value that it does not know."""

from enum import StrEnum
from typing import TypeVar

from django.http import HttpRequest

from projections.messages import Refusal

E = TypeVar("E", bound=StrEnum)


def chosen(request: HttpRequest, name: str, default: E) -> E:
    """Return the member of the default's enumeration that a parameter names."""
    text = request.GET.get(name, "").strip().lower()
    try:
        return type(default)(text or default)
    except ValueError:
        raise Refusal(
            "“{text}” is not a choice for {name}. Use one of: {choices}.",
            text=text[:60],
            name=name,
            choices=", ".join(type(default)),
        ) from None


def whole_number(request: HttpRequest, name: str, default: int) -> int:
    """Return a parameter that is written in digits."""
    text = request.GET.get(name, "").strip()
    if text and not (text.isascii() and text.isdecimal() and len(text) <= 12):
        raise Refusal("{name} must be a whole number, not “{text}”.", name=name, text=text[:60])
    return int(text or default)
