import pytest
from django.db import transaction

from projections.readers.source import Source
from projections.world.edition import FILES
from tests.support.revisions import loaded
from tests.support.shared import real_file


@pytest.fixture(scope="module")
def un_loaded(django_db_setup, django_db_blocker):
    """The UN's own figures, added to the bundled revision for all the tests of a module."""
    sources = [Source.from_path(real_file(f"un/{name.format(year=2024)}")) for name in FILES]
    with django_db_blocker.unblock(), transaction.atomic():
        loaded(*sources, name="un-2024")
        yield
        transaction.set_rollback(True)
