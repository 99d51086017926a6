"""The names of `popclock.site.templating` under which the Jinja environment still asks for them."""

from django import template

from popclock.site.templating import FILTERS, FUNCTIONS

register = template.Library()
register.filters.update(FILTERS)
globals().update(FUNCTIONS, count=FILTERS["live_count"], meter=FILTERS["meter"])


def downloads(label: str, address: str) -> dict[str, str]:
    return {"links": FUNCTIONS["download_links"](label, address)}
