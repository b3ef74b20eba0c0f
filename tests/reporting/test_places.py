"""Result folders that are mounted, and places that cannot be written to."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dispatch.errors import InputError
from dispatch.reporting.folder import write_folder
from tests.studies import DAY, RECOURSE, load_history, unit, write_study

PERIOD = ["--from", DAY, "--to", DAY]
MOUNTS = {
    "mounted": "mount --bind disk parent/out",
    "in a read-only parent": "mount --bind -o ro parent parent && mount --bind disk parent/out",
}


@pytest.fixture
def mounted(tmp_path):
    """Runs the command after real mounts, which only that process sees."""
    private = ["unshare", "--mount", "--map-root-user"]
    trial = [*private, "mount", "--bind", tmp_path, tmp_path]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("needs Linux, and leave to mount in a private namespace")
    write_study(tmp_path, history=load_history(), thermal=[unit("A", 900, 10)], recourse=RECOURSE)
    for name in ("disk/lost+found", "parent/out"):
        (tmp_path / name).mkdir(parents=True)

    def run(mounts, *arguments):
        shell = ["sh", "-c", f'{mounts} && exec "$@"', "sh"]
        command = [*private, *shell, sys.executable, "-m", "dispatch", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    return run


@pytest.mark.parametrize("kind", MOUNTS)
def test_a_mounted_folder_takes_a_result_and_then_another(mounted, tmp_path, kind):
    disk, options = tmp_path / "disk", ["study.toml", "--out", "parent/out", "--no-report"]
    first = mounted(MOUNTS[kind], "schedule", *options)
    assert first.returncode == 0, first.stderr
    (disk / "notes.txt").write_text("mine")
    second = mounted(MOUNTS[kind], "backtest", *options, *PERIOD, "--force")
    assert second.returncode == 0, second.stderr

    files = json.loads((disk / "summary.json").read_text())["files"]
    assert "days.csv" in files
    assert {p.name for p in disk.iterdir()} == {*files, "summary.json", "notes.txt", "lost+found"}
    assert [path.name for path in (tmp_path / "parent").iterdir()] == ["out"]


def test_a_read_only_folder_is_found_even_by_root(mounted):
    options = ["absent.toml", *PERIOD, "--out", "parent/out"]
    result = mounted("mount --bind -o ro parent parent", "score", *options)
    assert result.returncode == 2
    assert "parent/out: It cannot be written: Read-only file system. Name" in result.stderr


@pytest.mark.parametrize(
    "command",
    [
        [name, "absent.toml", *more, *out]
        for name, *more in (
            ["schedule"],
            ["fit"],
            ["score", *PERIOD],
            ["backtest", *PERIOD],
            ["compare", "--scenarios", "absent.toml"],
            ["stability"],
            ["solve"],
        )
        for out in ([], ["--out", "reports/new"])
    ]
    + [
        ["init", "reports", "--history", "absent.csv"],
        ["history", "absent.csv", "--out", "reports/load.csv"],
    ],
    ids=" ".join,
)
def test_an_unwritable_place_is_found_before_any_input_is_read(cli, monkeypatch, command):
    def refuse(*_):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(Path, "write_bytes", refuse)
    status, text = cli(*command)
    assert status == 2 and "reports" in text and "It cannot be written" in text
    assert "absent" not in text


def result(**files):
    summary = json.dumps({"product": "dispatch", "files": [*files, "../outside"]})
    return [*files.items(), ("summary.json", summary.encode())]


def contents(folder):
    return {p.name: p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def staying(tmp_path, monkeypatch):
    """An earlier result with a file of the user's, in a folder that must stay."""
    write_folder(out := tmp_path / "out", result(**{"a": b"old", "figures/b": b"old"}))
    (out / "c").write_bytes(b"mine")
    monkeypatch.setattr("dispatch.reporting.folder.must_stay", lambda _: True)
    return out


def test_in_a_folder_that_stays_only_the_earlier_result_goes(staying, tmp_path):
    (tmp_path / "outside").touch()
    write_folder(staying, result(a=b"new", c=b"new"), force=True)
    (yours,) = staying.glob("c-yours-*")
    assert {path.name for path in staying.iterdir()} == {"a", "c", "summary.json", yours.name}
    assert (staying / "c").read_bytes() == b"new" and yours.read_bytes() == b"mine"
    assert (tmp_path / "outside").exists()


@pytest.mark.parametrize("failing", range(7))
def test_a_failed_move_restores_the_earlier_result(staying, monkeypatch, failing):
    before, rename, had_summary = contents(staying), Path.rename, []

    def rename_or_fail(source, destination):
        had_summary.append((staying / "summary.json").exists())
        if len(had_summary) == failing + 1:
            raise PermissionError(errno.EACCES, "It is open in Excel")
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", rename_or_fail)
    with pytest.raises(InputError, match="open in Excel"):
        write_folder(staying, result(a=b"new", c=b"new"), force=True)
    assert contents(staying) == before
    assert not any(had_summary[1:])  # a kill at any of these moments leaves no false result
