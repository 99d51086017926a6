"""Which tests `make test` leaves to `make test-all`, and which also run on PostgreSQL."""

from functools import cache
from inspect import iscode, isfunction, unwrap

# What a test reaches when it needs a publisher's file, a process of the product, a service or a
# browser. A test need not say so itself, and so cannot forget to.
_HEAVY = {"real_file", "Product", "Postgres", "Redis", "sync_playwright", "firefox_tab"}
_OF_THE_ENGINE = ("tests/datasets/", "tests/promises/", "tests/towns/ages/test_loading")


def markers_of(item):
    fixtures = [
        each.func for found in item._fixtureinfo.name2fixturedefs.values() for each in found
    ]
    reached = set().union(*map(_names_reached, (item.function, *fixtures)))
    if reached & _HEAVY and not item.get_closest_marker("smoke"):
        yield "full"
    stored = item.get_closest_marker("django_db") or "django_db_setup" in item.fixturenames
    if "transactional_db" in item.fixturenames or (
        stored and item.nodeid.startswith(_OF_THE_ENGINE)
    ):
        yield "storage"


@cache
def _names_reached(function):
    """The global names that a function uses, and those of the tests' own functions among them."""
    names, waiting, seen = set(), [unwrap(function)], set()
    while waiting:
        function = waiting.pop()
        if (
            isfunction(function)
            and function not in seen
            and "/tests/" in function.__code__.co_filename
        ):
            seen.add(function)
            own = set(_names_in(function.__code__))
            names |= own
            waiting += [
                unwrap(each) for name in own if callable(each := function.__globals__.get(name))
            ]
    return names


def _names_in(code):
    yield from code.co_names
    for inner in filter(iscode, code.co_consts):
        yield from _names_in(inner)
