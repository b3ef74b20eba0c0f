import sys
from pathlib import Path

import pytest
from hypothesis import settings

from dispatch.gc_tuning import collect_garbage_rarely

collect_garbage_rarely()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_main_module(monkeypatch):
    """Streamlit leaves its script as `__main__`, which later tests' workers would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference cases, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the real data and reference cases in ../shared")
    return folder


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, which is quick. Gives the status and all output."""
    from dispatch.cli import run

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPATCH_DEBUG", raising=False)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return status, captured.out + captured.err

    return call
