"""A new kind needs its own file and its entry in the list, and no other edit."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def test_a_shiftable_load_works_everywhere_once_it_is_listed(tmp_path):
    """The edit is made to a copy of the package, on which `with_shiftable.py` then runs."""
    package = shutil.copytree(ROOT / "dispatch", tmp_path / "dispatch")
    shutil.copy(HERE / "shiftable.py", package / "fleet")
    kinds = package / "fleet" / "kinds.py"
    text, count = re.subn(r"\n\]\n", "\n    SHIFTABLE,\n]\n", kinds.read_text())
    assert count == 1
    kinds.write_text(f"from dispatch.fleet.shiftable import SHIFTABLE\n{text}")

    options = ["-q", "-o", "pythonpath=", "-p", "no:cacheprovider", f"--basetemp={tmp_path}/run"]
    trial = subprocess.run(
        [sys.executable, "-m", "pytest", *options, HERE / "with_shiftable.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert trial.returncode == 0, trial.stdout + trial.stderr


def test_the_manual_walks_through_that_very_file():
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    shown = "\n\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    assert shown and (HERE / "shiftable.py").read_text("utf-8").endswith(shown)


def test_the_smallest_kind_is_named_in_few_files_but_its_own():
    files = [path for path in (ROOT / "dispatch").rglob("*.py") if path.parent.name != "contracts"]
    files.remove(ROOT / "dispatch/inputs/format_1.py")  # a record of the past, which never grows
    naming = [path.name for path in files if "contract" in path.read_text("utf-8").lower()]
    assert len(naming) <= 4, naming
