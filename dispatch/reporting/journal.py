"""A backtest's finished days, kept on disk until its folder is written, so that it can resume."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from dispatch.errors import InputError, Problem
from dispatch.reporting.folder import DEFAULT_PARENT
from dispatch.reporting.places import HIDDEN_PREFIX, must_stay, writing
from dispatch.versions import versions
from dispatch.workflows.backtest_day import SettledDay
from dispatch.workflows.backtest_period import Period

_DAY = TypeAdapter(SettledDay)


class Journal:
    """A hidden file whose first line records the inputs, followed by one line for each day.

    It lies beside the result folder, or within one that must stay where it is.
    """

    def __init__(self, period: Period, folder: Path | None) -> None:
        study = period.study
        self._inputs = {
            **{f"the version of {name}": version for name, version in versions().items()},
            "the dates": f"{period.dates[0]} {period.dates[-1]}",
            "the policies": ",".join(period.policies),
            "the hours between re-plans": period.replan_every_h,
            "the share of reserve": period.reserve_share,
            "the settings": study.settings.model_dump_json()
            + repr(sorted(study.overrides.items())),
            **study.checksums,
        }
        if folder is None:  # a new folder has no lasting name, so the inputs give it one
            digest = hashlib.sha256(json.dumps(self._inputs).encode()).hexdigest()[:16]
            folder = DEFAULT_PARENT / f"backtest-{digest}"
        self._folder, target = folder, folder.resolve()
        beside = target.with_name(f".{target.name}.resume")
        self.path = target / f"{HIDDEN_PREFIX}backtest.resume" if must_stay(target) else beside

    @contextmanager
    def open(self, restart: bool) -> Iterator[list[SettledDay]]:
        """Lock out other runs, and yield the days that an earlier run finished.

        The lock is the operating system's, so it ends with the process, however that ends.
        """
        lock = FileLock(lock_file := self.path.with_suffix(".lock"), blocking=False)
        with writing(self._folder):
            try:
                lock.acquire()
            except Timeout:
                message = "Another backtest is still running for this folder."
                remedy = "Wait for it, stop it, or choose another --out."
                raise InputError(Problem(message, remedy, str(self._folder))) from None
        try:
            yield self._finished_days(restart)
        finally:
            with suppress(OSError):  # before the release, or it could be another run's lock
                lock_file.unlink()
            lock.release()

    def add(self, day: SettledDay) -> None:
        with writing(self.path), self.path.open("ab") as file:
            heading = b"" if file.tell() else json.dumps(self._inputs).encode() + b"\n"
            file.write(heading + _DAY.dump_json(day) + b"\n")

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)

    def _finished_days(self, restart: bool) -> list[SettledDay]:
        """Read the finished days, and cut off a line that was left half written."""
        if not self.path.exists():
            return []
        with writing(self.path), self.path.open("r+b") as file:
            lines = [] if restart else file.read().split(b"\n")[:-1]
            days = self._read(lines)
            file.truncate(sum(len(line) + 1 for line in lines[: len(days) + 1]) if days else 0)
        return days

    def _read(self, lines: list[bytes]) -> list[SettledDay]:
        days: list[SettledDay] = []
        try:
            earlier = dict(json.loads(lines[0]))
        except (IndexError, ValueError, TypeError):
            return days
        changed = [k for k in earlier | self._inputs if earlier.get(k) != self._inputs.get(k)]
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
