import pytest

from tests.grid.grids import Desk


@pytest.fixture
def desk(cli, tmp_path):
    return Desk(cli, tmp_path)
