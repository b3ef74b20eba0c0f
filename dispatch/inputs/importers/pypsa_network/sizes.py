"""The largest network that is read."""

from pathlib import Path

from dispatch.errors import InputError, Problem
from dispatch.system.settings import MAX_BUSES, MAX_DAYS, MAX_LINES, MAX_PLANTS, STEP_MINUTES

FEWER_SNAPSHOTS = (
    "Keep fewer in PyPSA, as with n.set_snapshots(n.snapshots[:168]), and export again."
)
MOST_ROWS = {
    "snapshots": MAX_DAYS * 24 * 60 // min(STEP_MINUTES.values()),
    "buses": MAX_BUSES,
    **dict.fromkeys(("lines", "transformers", "links"), MAX_LINES),
    **dict.fromkeys(("generators", "storage_units", "stores"), MAX_PLANTS),
}


def require_size(key: str, rows: int, file: Path) -> None:
    if rows <= MOST_ROWS.get(key, rows):
        return
    message = f"The network has more {key.replace('_', ' ')} than the limit of {MOST_ROWS[key]:,}."
    remedy = "Cluster it, or import a part of it."
    if key == "snapshots":
        message, remedy = f"{message} A plan covers {MAX_DAYS} days at most.", FEWER_SNAPSHOTS
    raise InputError(Problem(message, remedy, str(file)))
