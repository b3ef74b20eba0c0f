"""A backtest's finished days, kept on disk until its folder is written, so that it can resume."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from dispatch import __version__
from dispatch.errors import InputError, Problem
from dispatch.reporting.folder import DEFAULT_PARENT, writing
from dispatch.workflows.backtest import Period
from dispatch.workflows.settle import SettledDay

_DAY = TypeAdapter(SettledDay)


class Journal:
    """A hidden file beside the result folder: a line on the inputs, then one for each day."""

    def __init__(self, period: Period, folder: Path | None) -> None:
        study = period.study
        self._inputs = {
            "the version of dispatch": __version__,
            "the dates": f"{period.dates[0]} {period.dates[-1]}",
            "the policies": ",".join(period.policies),
            "the settings": study.settings.model_dump_json()
            + repr(sorted(study.overrides.items())),
            **study.checksums,
        }
        if folder is None:  # a new folder has no lasting name, so the inputs give it one
            digest = hashlib.sha256(json.dumps(self._inputs).encode()).hexdigest()[:16]
            folder = DEFAULT_PARENT / f"backtest-{digest}"
        self.path = folder.resolve().with_name(f".{folder.resolve().name}.resume")

    def open(self, restart: bool) -> list[SettledDay]:
        """The days that an earlier run finished. A line that it left half written is dropped."""
        if not self.path.exists():
            return []
        with writing(self.path), self.path.open("r+b") as file:
            lines = [] if restart else file.read().split(b"\n")[:-1]
            days = self._read(lines)
            file.truncate(sum(len(line) + 1 for line in lines[: len(days) + 1]) if days else 0)
        return days

    def add(self, day: SettledDay) -> None:
        with writing(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                heading = b"" if file.tell() else json.dumps(self._inputs).encode() + b"\n"
                file.write(heading + _DAY.dump_json(day) + b"\n")

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)

    def _read(self, lines: list[bytes]) -> list[SettledDay]:
        days: list[SettledDay] = []
        try:
            then = dict(json.loads(lines[0]))
        except (IndexError, ValueError, TypeError):
            return days
        changed = [
            key for key in {**then, **self._inputs} if then.get(key) != self._inputs.get(key)
        ]
        if changed and len(lines) > 1:
            message = (
                "An unfinished backtest for this folder cannot resume, as these have changed: "
                f"{', '.join(changed)}."
            )
            remedy = "Undo the change, choose another --out, or add --restart to discard its work."
            raise InputError(Problem(message, remedy, self.path.name))
        with suppress(ValidationError):
            days.extend(_DAY.validate_json(line) for line in lines[1:])
        return days
