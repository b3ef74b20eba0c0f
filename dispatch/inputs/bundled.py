"""Where the examples are: inside an installed package, or beside it in a checkout."""

from dataclasses import dataclass
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"


@dataclass(frozen=True)
class Example:
    title: str
    study: Path
    scenarios: Path
    data: Path
    """The folder of its tables, which the two files name as `../data/<folder>/`."""
    load_mw: float
    """The typical load that its fleet suits."""


DEFAULT_EXAMPLE = "east-germany"
EXAMPLES = {
    DEFAULT_EXAMPLE: Example(
        "East Germany's large plants",
        CONFIGS / "example.toml",
        CONFIGS / "scenarios.toml",
        _ROOT / "data" / "example",
        11_000,
    ),
    "utility": Example(
        "A town's utility, with heat and reserves",
        CONFIGS / "utility.toml",
        CONFIGS / "utility-scenarios.toml",
        _ROOT / "data" / "utility",
        105,
    ),
}
"""By the name that `dispatch init --example` takes."""

EXAMPLE_STUDY = EXAMPLES[DEFAULT_EXAMPLE].study
EXAMPLE_SCENARIOS = EXAMPLES[DEFAULT_EXAMPLE].scenarios
EXAMPLE_PROBLEM = CONFIGS / "aircraft.toml"
