"""Print pip requirements that hold each direct dependency at its lowest declared version."""

import re
import tomllib
from pathlib import Path

EXTRAS = ("ui", "cluster", "pypsa")


def lowest_versions(pyproject: Path) -> dict[str, str]:
    project = tomllib.loads(pyproject.read_text("utf-8"))["project"]
    extras = [entry for extra in EXTRAS for entry in project["optional-dependencies"][extra]]
    versions = {}
    for requirement in (*project["dependencies"], *extras):
        if not (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
            raise SystemExit(f"'{requirement}' has no lowest version. Give it one with >=.")
        versions[found[1]] = found[2]
    return versions


if __name__ == "__main__":
    for name, version in lowest_versions(Path(__file__).parents[1] / "pyproject.toml").items():
        print(f"{name}=={version}")
