import pytest

from tests.outputs.support import new_store


@pytest.fixture
def database(tmp_path):
    with new_store(tmp_path / "data") as database:
        yield database
