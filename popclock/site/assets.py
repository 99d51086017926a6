"""The addresses of styles and scripts, for the site's templates."""

from collections.abc import Iterable
from functools import lru_cache

from django.templatetags.static import static
from django.utils.safestring import SafeString

JOINED, SEPARATOR = "joined/", "~"

address = lru_cache(maxsize=256)(static)


def joined(*names: str | Iterable[str]) -> str:
    """Return one address for several style sheets. An argument is a name, or a list of names."""
    return address(JOINED + SEPARATOR.join(_each_once(names)))


def script_tags(*names: str | Iterable[str]) -> SafeString:
    """Return the elements that run these modules. An argument is a name, or a list of names."""
    tags = (f'<script type="module" src="{address(name)}"></script>' for name in _each_once(names))
    return SafeString("".join(tags))


def _each_once(names: Iterable[str | Iterable[str]]) -> Iterable[str]:
    groups = ([each] if isinstance(each, str) else each for each in names)
    return dict.fromkeys(name for group in groups for name in group if name)
