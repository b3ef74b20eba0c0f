import pytest

from dispatch.tables import InputFile, read_table
from dispatch.tables.settings import FileSettings


@pytest.fixture
def table(tmp_path):
    """Reads text or bytes as a table called `t.csv`."""

    def read(content, expect=("name", "max_mw", "time"), **settings):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(InputFile(path, "t.csv", FileSettings(**settings)), expect)

    return read
