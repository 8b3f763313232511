import pytest

from shunter.site.files import read_instance
from tests.shunter.site.files.halt import files
from tests.shunter.tables.saving import put


@pytest.fixture(scope="session")
def halt(tmp_path_factory):
    return read_instance(put(tmp_path_factory.mktemp("clean") / "halt", files()))


@pytest.fixture
def read_edited(tmp_path):
    return lambda **edits: read_instance(put(tmp_path / "halt", files(**edits)))
