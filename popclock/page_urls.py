from django.urls import URLPattern, re_path

from popclock.features import search
from popclock.features.compare.views import compare, compare_card
from popclock.features.drivers.views import compare_drivers, place_drivers
from popclock.features.lab.view import lab
from popclock.features.maps.pictures import states_svg, towns_svg
from popclock.features.maps.views import map_page
from popclock.features.place import method
from popclock.features.place import view as place
from popclock.features.rankings import view as ranking
from popclock.site import card, crawlers
from popclock.site.older_areas import unless_area

urlpatterns: list[URLPattern] = [
    re_path(r"^drivers/?$", compare_drivers, name="drivers"),
    re_path(r"^drivers/(?P<place>[^/]+)/?$", place_drivers, name="place-drivers"),
    re_path(r"^compare/?$", unless_area("compare", compare, place.place_page), name="compare"),
    re_path(r"^compare/card\.png$", unless_area("compare", compare_card, card.card)),
    re_path(r"^lab/?$", lab, name="lab"),
    re_path(r"^search/?$", search.search, name="search"),
    re_path(r"^sitemap\.xml$", crawlers.sitemap),
    re_path(r"^robots\.txt$", crawlers.robots),
    re_path(r"^favicon\.ico$", crawlers.favicon),
    # Any other first segment is taken for a place, so these stay last.
    re_path(r"^$", place.place_page, name="home"),
    re_path(r"^(?!admin$)(?P<place>[^/]+)/?$", place.place_page, name="place"),
    re_path(r"^(?P<place>[^/]+)/method/?$", method.method_page, name="method"),
    re_path(r"^(?P<place>[^/]+)/wall/?$", place.wall, name="wall"),
    re_path(r"^(?P<place>[^/]+)/card\.png$", card.card, name="card"),
    re_path(r"^(?P<place>[^/]+)/ranking/?$", ranking.ranking_page, name="ranking"),
    re_path(r"^(?P<place>[^/]+)/map/?$", map_page, name="map"),
    re_path(r"^(?P<place>[^/]+)/map\.svg$", towns_svg, name="map-svg"),
    re_path(r"^(?P<place>[^/]+)/states\.svg$", states_svg, name="states-svg"),
]
