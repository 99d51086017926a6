"""Which tests `make test` leaves to `make test-all`, and which also run on PostgreSQL."""

from functools import cache
from inspect import isclass, iscode, isfunction, ismodule, unwrap

# What a test reaches when it needs a publisher's file, a process (the product, a service, Firefox)
# or Chromium. A test need not say so itself, and so cannot forget to.
_HEAVY = {"real_file", "subprocess", "sync_playwright"}
_OF_THE_ENGINE = ("tests/datasets/", "tests/promises/", "tests/towns/ages/test_loading")


def markers_of(item):
    fixtures = [
        each.func for found in item._fixtureinfo.name2fixturedefs.values() for each in found
    ]
    if any(map(_is_heavy, (item.function, *fixtures))) and not item.get_closest_marker("smoke"):
        yield "full"
    stored = item.get_closest_marker("django_db") or "django_db_setup" in item.fixturenames
    if "transactional_db" in item.fixturenames or (
        stored and item.nodeid.startswith(_OF_THE_ENGINE)
    ):
        yield "storage"


@cache
def _is_heavy(function):
    """Whether it uses a heavy name, itself or through the tests' own functions and classes."""
    waiting, seen = [function], set()
    while waiting:
        used = unwrap(waiting.pop())
        if not _is_ours(used) or used in seen:
            continue
        seen.add(used)
        if isclass(used):
            waiting += [*used.__bases__, *filter(isfunction, vars(used).values())]
            continue
        names = set(_names_in(used.__code__))
        if names & _HEAVY:
            return True
        found = [used.__globals__.get(name) for name in names]
        modules = [each for each in found if ismodule(each) and each.__name__.startswith("tests.")]
        found += [vars(module).get(name) for module in modules for name in names]
        waiting += filter(callable, found)
    return False


def _is_ours(used):
    return (isfunction(used) or isclass(used)) and used.__module__.startswith("tests.")


def _names_in(code):
    yield from code.co_names
    for inner in filter(iscode, code.co_consts):
        yield from _names_in(inner)
