import pytest

from projections.readers.source import Source
from projections.world.edition import FILES
from tests.support.revisions import loaded
from tests.support.shared import real_file


@pytest.fixture(scope="module")
def un_loaded(module_db):
    """The UN's own figures, added to the bundled revision for all the tests of a module."""
    sources = [Source.from_path(real_file(f"un/{name.format(year=2024)}")) for name in FILES]
    loaded(*sources, name="un-2024")
