import pytest

from dispatch.inputs.timeseries import read_load
from dispatch.tables import InputFile
from dispatch.tables.settings import FileSettings


@pytest.fixture
def file(tmp_path):
    """Saves lines of text as an input file."""

    def save(*lines, name="load.csv", **settings):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return InputFile(tmp_path / name, name, FileSettings(**settings))

    return save


@pytest.fixture
def load():
    def read(*files, timezone=None, area=None, quantity="load", role="history"):
        return read_load(files, timezone=timezone, area=area, quantity=quantity, role=role)

    return read
