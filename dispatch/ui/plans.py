"""The plans that a study has on disk, each an ordinary result folder. Nothing here uses widgets."""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from pathlib import Path

from pydantic import AwareDatetime, BaseModel

from dispatch.errors import InputError, Problem, Problems
from dispatch.inputs.stored_plan import IssuedPlan, read_plan
from dispatch.reporting.contents import SUMMARY, report_files
from dispatch.reporting.folder import DEFAULT_PARENT, write_folder
from dispatch.reporting.page import Report
from dispatch.reporting.places import HIDDEN_PREFIX, writing
from dispatch.system.horizon import Horizon
from dispatch.ui.draft.folder import Draft

ISSUED = Path("plans")
"""The folder, beside the study, to which the page issues its plans."""
_MOST_CACHED = 10_000


class _Entries(BaseModel):
    """Those that only a re-plan's summary has, or that of a plan which the page issued."""

    at: AwareDatetime | None = None
    replaces: str | None = None
    issued_at: AwareDatetime | None = None


@dataclass(frozen=True)
class PlanFolder:
    """A schedule or a re-plan, with what a planner needs to tell it from the others."""

    folder: Path
    label: Path
    """The folder as the planner knows it."""
    study_name: str | None
    horizon: Horizon
    expected_cost: float
    made_at: dt.datetime
    issued_at: dt.datetime | None
    replanned_from: int | None
    """The instant from which a re-plan applies."""
    replaces: str | None

    @property
    def in_force_since(self) -> dt.datetime:
        """The command line issues a plan by making it."""
        return self.issued_at or self.made_at

    def read(self) -> IssuedPlan:
        return read_plan(self.folder, self.label)

    def covers(self, day: dt.date) -> bool:
        return 0 <= (day - self.horizon.date).days < self.horizon.days


def find_plans(draft: Draft) -> list[PlanFolder]:
    """Those that the page issued, and those that the command line wrote, with the latest first.

    `reports/` may serve several studies, so a plan there counts only if it has this study's name.
    """
    issued = _plans_in(_home(draft) / ISSUED, ISSUED)
    places = {Path.cwd().resolve(): Path.cwd(), _home(draft): Path()}
    written = (
        plan
        for place, label in places.items()
        for plan in _plans_in(place / DEFAULT_PARENT, label / DEFAULT_PARENT)
        if plan.study_name == draft.now.settings.name
    )
    plans = [*issued, *written]
    return sorted(plans, key=lambda plan: (plan.in_force_since, plan.label), reverse=True)


def plans_of(draft: Draft, day: dt.date) -> list[PlanFolder]:
    return [plan for plan in find_plans(draft) if plan.covers(day)]


def plans_before(draft: Draft, day: dt.date) -> list[PlanFolder]:
    """Those that end as the day begins, and from which it can therefore continue."""
    return [plan for plan in find_plans(draft) if plan.horizon.date_of(plan.horizon.days) == day]


def damaged_plans(draft: Draft, days: Iterable[dt.date]) -> list[Problem]:
    """Why plans that were issued for these days are not found. An older one would stand in."""
    problems = Problems()
    for day in days:
        for folder in sorted(filter(Path.is_dir, (_home(draft) / ISSUED).glob(f"{day}-*"))):
            with problems.collect():
                plan_in(folder, ISSUED / folder.name)
    return list(problems)


def plan_in(folder: Path, label: Path) -> PlanFolder:
    try:
        modified_at = (folder / SUMMARY).stat().st_mtime
    except OSError:
        modified_at = 0.0  # the reader says what is wrong
    return _read(folder.absolute(), label, modified_at)


def issue(draft: Draft, report: Report) -> PlanFolder:
    """Write a schedule or a re-plan to a new folder, which makes it the latest of its day."""
    parent, day = _home(draft) / ISSUED, report.summary["date"]
    with writing(parent):
        number = next(n for n in count(1) if not any(parent.glob(f"{day}-{n:02}-*")))
    name = f"{day}-{number:02}-{report.kind}"
    summary = {**report.summary, "issued_at": dt.datetime.now(dt.UTC).isoformat()}
    files = report_files(replace(report, summary=summary), "csv", with_html=True)
    write_folder(parent / name, files)
    return plan_in(parent / name, ISSUED / name)


def _home(draft: Draft) -> Path:
    """A study that is not on disk keeps its plans in its private folder."""
    return draft.origin or draft.folder


def _plans_in(parent: Path, label: Path) -> Iterator[PlanFolder]:
    """Other results, and folders that are still being written, are passed over."""
    for summary in parent.glob(f"*/{SUMMARY}"):
        if not (name := summary.parent.name).startswith(HIDDEN_PREFIX):
            with suppress(InputError):
                yield plan_in(summary.parent, label / name)


@lru_cache(_MOST_CACHED)
def _read(folder: Path, label: Path, modified_at: float) -> PlanFolder:
    """Release 1 did not store when a plan was made, so the time of its file stands in."""
    plan = read_plan(folder, label)
    entries = plan.summary.validated(_Entries, plan.summary.content)
    return PlanFolder(
        folder=folder,
        label=label,
        study_name=plan.facts.settings.name,
        horizon=plan.horizon,
        expected_cost=plan.facts.expected_cost,
        made_at=plan.facts.made_at or dt.datetime.fromtimestamp(modified_at, dt.UTC),
        issued_at=entries.issued_at,
        replanned_from=int(entries.at.timestamp()) if entries.at else None,
        replaces=entries.replaces,
    )
