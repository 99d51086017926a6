import os

import pytest
from django.db import transaction
from hypothesis import settings as hypothesis_settings
from pytest_django.plugin import blocking_manager_key

from tests.support.browser import browser, new_page, page  # noqa: F401
from tests.support.selection import markers_of
from tests.support.server import Product

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """The test database starts as a first start leaves it."""
    from projections.datasets.setup import prepare

    with django_db_blocker.unblock():
        prepare()


@pytest.fixture(scope="module")
def module_db(django_db_setup, django_db_blocker):
    """The database, for data that a module's tests share. Each test's own changes are undone."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture
def catalog(db):
    """The bundled catalog, also installed as the process's own."""
    from popclock.live import store

    return store.refresh()


@pytest.fixture
def committed(transactional_db):
    """The database of a test whose transactions really commit. It is emptied and prepared after."""


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """Install the bundle again once such a test's fixtures, in whatever order, have emptied it."""
    yield
    if nextitem and "transactional_db" in item.fixturenames:
        from projections.datasets.setup import prepare

        with item.config.stash[blocking_manager_key].unblock():
            prepare()


@pytest.fixture(scope="session")
def first_start(tmp_path_factory):
    """A prepared data folder, to copy."""
    product = Product(tmp_path_factory.mktemp("first-start"))
    product.run("prepare")
    return product.data_dir


@pytest.fixture
def product(first_start, tmp_path):
    """The real commands and server, on a data folder of this test's own."""
    with Product(tmp_path / "data", copy_of=first_start) as product:
        yield product


@pytest.fixture(scope="session")
def server(first_start, tmp_path_factory):
    """One real server with the bundled data, for tests that change nothing."""
    with Product(tmp_path_factory.mktemp("server") / "data", copy_of=first_start) as product:
        yield product.serve()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for marker in markers_of(item):
            item.add_marker(marker)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr[2]}"
    return report
