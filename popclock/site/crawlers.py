"""What search engines ask for."""

from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html, format_html_join

from popclock.live import store
from popclock.routes import Cost, route
from popclock.site.links import NAVIGATION, place_path
from popclock.site.replies import page
from projections.clocks.catalog import Catalog
from projections.geography import PLACES, Place
from projections.messages import Uncovered

_DAILY = {"Cache-Control": "public, max-age=86400"}


@route("sitemap.xml", cost=Cost.COSTLY)
@page
def sitemap(request: HttpRequest) -> HttpResponse:
    catalog, origin = store.catalog(), request.build_absolute_uri("/").rstrip("/")
    places = [place for place in catalog.places if _has_clock(catalog, place)]
    paths = [path for _, path, _ in NAVIGATION]
    paths += [place_path(place) for place in places]
    paths += [place_path(place, "method") for place in places if place.code in PLACES]
    entries = ((origin + path,) for path in dict.fromkeys(paths))
    xml = format_html(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{}\n</urlset>\n',
        format_html_join("\n", "<url><loc>{}</loc></url>", entries),
    )
    return HttpResponse(xml, content_type="application/xml")


def _has_clock(catalog: Catalog, place: Place) -> bool:
    try:
        catalog.clock(place)
    except Uncovered:
        return False
    return True


@route("robots.txt")
@page
def robots(request: HttpRequest) -> HttpResponse:
    # Every second has an address of its own, which would keep a crawler busy for ever.
    lines = [
        "User-agent: *",
        "Disallow: /admin/",
        "Disallow: /search?",
        "Disallow: /*?*at=",
        "Allow: /*/card.png",
        f"Sitemap: {request.build_absolute_uri('/sitemap.xml')}",
    ]
    return HttpResponse("\n".join(lines) + "\n", content_type="text/plain", headers=_DAILY)
