"""What the package imports, it declares, and with a lowest version that CI installs."""

import ast
import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRA_OF = {
    "dispatch/ui/": "ui",
    "dispatch/runner/cluster.py": "cluster",
    "dispatch/inputs/importers/pypsa_network/": "pypsa",
}


def names(requirements):
    return {re.match(r"[\w.-]+", text)[0].lower().replace("_", "-") for text in requirements}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_import_is_declared_and_an_extra_serves_only_its_own_part():
    providers, undeclared = packages_distributions(), []
    for path in (ROOT / "dispatch").rglob("*.py"):
        file, declared = path.relative_to(ROOT).as_posix(), names(PROJECT["dependencies"])
        for part, extra in EXTRA_OF.items():
            if file.startswith(part):
                declared |= names(PROJECT["optional-dependencies"][extra])
        for module in set(imported_by(path)) - {"dispatch", *sys.stdlib_module_names}:
            if not declared & names(providers.get(module, [module])):
                undeclared.append((file, module))
    assert undeclared == []


def test_every_dependency_has_a_lowest_version_for_ci():
    lowest_versions = runpy.run_path(ROOT / ".ci" / "lowest_versions.py")["lowest_versions"]
    extras = [PROJECT["optional-dependencies"][extra] for extra in EXTRA_OF.values()]
    declared = names(PROJECT["dependencies"]).union(*map(names, extras))
    assert names(lowest_versions(ROOT / "pyproject.toml")) == declared
