"""Where the examples are: inside an installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"
EXAMPLE_DATA = _ROOT / "data" / "example"
EXAMPLE_STUDY = CONFIGS / "example.toml"
EXAMPLE_SCENARIOS = CONFIGS / "scenarios.toml"
EXAMPLE_PROBLEM = CONFIGS / "aircraft.toml"
