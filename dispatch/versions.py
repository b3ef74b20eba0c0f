"""What must be the same wherever, and whenever, the parts of one result are computed."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

from dispatch import __version__

_LIBRARIES = ("clarabel", "cvxpy", "highspy", "holidays", "numpy", "pandas", "scipy")
"""Those whose version can change a number."""


@cache
def versions() -> dict[str, str]:
    """By package. The code changes between releases, so its own version ends in a checksum."""
    own = f"{__version__}+{source_checksum(Path(__file__).parent)}"
    return {"dispatch": own, **{name: version(name) for name in _LIBRARIES}}


def source_checksum(package: Path) -> str:
    """The same for a checkout and a wheel, on any system and with either kind of line end."""
    sources = {path.relative_to(package).as_posix(): path for path in package.rglob("[!.]*.py")}
    digest = hashlib.sha256()
    for name, path in sorted(sources.items()):
        digest.update(f"{name}\0{path.read_text('utf-8')}\0".encode())
    return digest.hexdigest()[:12]
