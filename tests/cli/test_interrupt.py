"""Ctrl-C at a chosen import, sent to the whole process group as a terminal sends it."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

CTRL_C_ON_IMPORT = """
import os, signal, sys

class CtrlC:
    def find_spec(self, name, *_):
        if name == {module!r} and ("--multiprocessing-fork" in sys.orig_argv) == {in_worker}:
            try:
                os.mkdir("pressed")  # only the first process to get here presses
                os.killpg(0, signal.SIGINT)
            except FileExistsError:
                pass
            except KeyboardInterrupt:
                raise ImportError("as an extension module reports it")

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, CtrlC())
"""
ENTRIES = {
    "module": ["-m", "dispatch"],
    "script": ["-c", "from dispatch.cli import main; main()"],
}


def interrupted(folder, arguments, module, in_worker=False):
    hook = CTRL_C_ON_IMPORT.format(module=module, in_worker=in_worker)
    (folder / "sitecustomize.py").write_text(hook)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": path},
        start_new_session=True,
        capture_output=True,
        text=True,
        timeout=300,
    )


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("module", ["dispatch.errors", "typer", "numpy"])
def test_ctrl_c_during_start_up_ends_the_command_without_a_word(tmp_path, entry, module):
    result = interrupted(tmp_path, [*ENTRIES[entry], "schedule"], module)
    assert (result.returncode, result.stderr) == (130, "")


def test_nothing_slow_is_imported_before_ctrl_c_is_handled():
    script = "import sys; old = {*sys.modules}; import dispatch.cli; print(*{*sys.modules} - old)"
    new = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "dispatch.cli" in new and not {"typing", "re", "dataclasses", "typer"} & {*new}


def test_ctrl_c_during_the_imports_of_a_worker_is_left_to_the_command(tmp_path):
    command = ["backtest", "--from", "2019-01-01", "--to", "2019-02-28", "--jobs", "2"]
    result = interrupted(tmp_path, [*ENTRIES["module"], *command], "pandas", in_worker=True)
    assert result.returncode == 130
    assert "Traceback" not in result.stderr and "The same command resumes" in result.stderr


def test_a_second_ctrl_c_ends_the_command_while_it_tidies_up():
    script = (
        "import signal, dispatch.cli.commands\n"
        "def run(arguments):\n"
        "    try: signal.raise_signal(signal.SIGINT)\n"
        "    finally:\n"
        "        print('tidying', flush=True)\n"
        "        try: signal.raise_signal(signal.SIGINT)\n"
        "        finally: print('still here')\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "dispatch.cli.commands.run = run\n"
        "dispatch.cli.main()"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr) == (130, "tidying\n", "")
