import pytest

from popclock.site import cache as module
from popclock.site.cache import GenerationCache


@pytest.fixture(autouse=True)
def _each_ask_is_a_visit(monkeypatch):
    monkeypatch.setattr(module, "_ONE_VISIT", 0)


def computed(cache, keys, generation="a"):
    """The keys for which the cache had to compute."""
    missed = []
    for key in keys:
        cache.get(generation, key, lambda key=key: missed.append(key))
    return missed


def test_a_crawl_does_not_push_out_what_visitors_use():
    cache = GenerationCache(size=50)
    assert computed(cache, ["SP", "RS", "SP", "RS"]) == ["SP", "RS"]
    assert len(computed(cache, [*range(5000), *range(5000)])) == 10_000
    assert computed(cache, ["SP", "RS"]) == []


def test_a_page_that_becomes_busy_during_a_crawl_is_kept_too():
    cache = GenerationCache(size=50)
    visits = [key for start in range(0, 400, 40) for key in ("SP", *range(start, start + 40))]
    assert computed(cache, visits).count("SP") == 2


def test_nor_does_a_crawl_whose_pages_each_ask_twice(monkeypatch):
    cache = GenerationCache(size=50)
    computed(cache, ["SP", "SP"])
    monkeypatch.setattr(module, "_ONE_VISIT", 60)
    assert len(computed(cache, [n // 2 for n in range(1000)])) == 500
    assert computed(cache, ["SP"]) == []


def test_it_is_bounded():
    cache = GenerationCache(size=50)
    computed(cache, [n // 2 for n in range(1000)] + list(range(1000, 2000)))
    assert len(cache) == 50


def test_a_new_generation_starts_empty_and_takes_no_result_of_the_old():
    cache = GenerationCache(size=50)
    computed(cache, ["SP", "SP"])
    cache.get("a", "RS", lambda: computed(cache, ["AC"], "b"))
    assert computed(cache, ["SP", "RS", "AC"], "b") == ["SP", "RS"]
