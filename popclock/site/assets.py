"""The addresses of joined styles and scripts, for the site's templates."""

from collections.abc import Iterable
from functools import lru_cache

from django.templatetags.static import static

from popclock.serving.joining import joined_name


def joined(*names: str | Iterable[str]) -> str:
    """Return one address for several static files. An argument is a name, or a list of names."""
    groups = ([each] if isinstance(each, str) else each for each in names)
    return address(joined_name([name for group in groups for name in group if name]))


address = lru_cache(maxsize=256)(static)
