"""The views that `popclock.routes.route` does not declare yet."""

from collections.abc import Callable

from popclock.routes import LIFETIME, PUBLIC, SHARED, Cost, View, route

__all__ = ["LIFETIME", "PUBLIC", "SHARED", "cacheable"]

_QUICK = {
    "place_page": "<place>",
    "wall": "<place>/wall",
    "method_page": "<place>/method",
    "search": "search",
    "compare": "compare",
    "oembed": "oembed",
    "script": "widget.js",
    "figures": "embed/figures.js",
    "iframe": "embed/<place>",
    "badge": "badge/<place>.svg",
    "builder": "widget",
    "robots": "robots.txt",
}
_COSTLY = {
    "ranking_page": "<place>/ranking",
    "lab": "lab",
    "compare_card": "compare/card.png",
    "place_drivers": "drivers/<place>",
    "compare_drivers": "drivers",
    "towns_svg": "<place>/map.svg",
    "states_svg": "<place>/states.svg",
    "map_page": "<place>/map",
    "sitemap": "sitemap.xml",
    "card": "<place>/card.png",
    "place_chart": "<place>/chart/<file>",
}


def cacheable(*parameters: str, ticking: bool = False) -> Callable[[View], View]:
    def declare(view: View) -> View:
        name = view.__name__
        cost = Cost.QUICK if name in _QUICK else Cost.COSTLY
        if name == "place_page":
            route("", *parameters, ticking=ticking)(view)
        return route((_QUICK | _COSTLY)[name], *parameters, cost=cost, ticking=ticking)(view)

    return declare
