"""All that one browser is working on. It outlives a reload of the page."""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from dispatch.errors import InputError, Problem
from dispatch.planning.dates import horizon_for
from dispatch.planning.plan import SolvedPlan
from dispatch.planning.planner import prepare
from dispatch.system.horizon import Horizon
from dispatch.system.study import Study
from dispatch.ui.draft.folder import Draft
from dispatch.ui.jobs import Job

Value = TypeVar("Value")


@dataclass(frozen=True)
class Typed:
    """A file's new text, and the text that it was typed over."""

    over: str
    text: str


@dataclass
class PageState:
    root: Path
    """Where its drafts' folders are made."""
    draft: Draft
    chosen_day: dt.date | None = None
    choices: dict[str, Any] = field(default_factory=dict)
    """The options of jobs, which are no part of the study."""
    typed: dict[str, Typed] = field(default_factory=dict)
    """By file, until it is applied or discarded."""
    jobs: dict[str, Job] = field(default_factory=dict)
    trials: dict[dt.date, SolvedPlan] = field(default_factory=dict)
    """The last schedule that was run up to each day, whether or not it was issued."""
    _memos: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def open(self, draft: Draft) -> None:
        self.stop_jobs()
        self.draft, self.chosen_day, self.typed = draft, None, {}
        self.choices, self.jobs, self.trials, self._memos = {}, {}, {}, {}

    def stop_jobs(self) -> None:
        for job in self.jobs.values():
            job.stop()

    @property
    def day(self) -> dt.date:
        """Until one is chosen, the last with a complete forecast, or else tomorrow."""
        if self.chosen_day is None and (study := self.draft.now.study or self.draft.base.study):
            with suppress(InputError):
                return horizon_for(study, None).date
        return self.chosen_day or dt.date.today() + dt.timedelta(1)

    @property
    def horizon(self) -> Horizon:
        settings = self.draft.now.settings
        return Horizon(self.day, settings.timezone, settings.step_minutes)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Those of the files, or else those that show only on the chosen day."""
        return self.draft.now.problems or self.memo("problems", self.day, self._day_problems)

    def study_in(self, zone: str) -> Study | None:
        """The study as a zone sees it, or without a zone as a whole. None if it has problems."""
        study = self.draft.now.study
        return next((z for z in study.by_zone if z.zone == zone), study) if study else None

    def memo(self, name: str, inputs: object, compute: Callable[[], Value]) -> Value:
        """The last answer, for as long as the study and `inputs` stay the same."""
        asked = self.draft.now.fingerprint, inputs
        if name not in self._memos or self._memos[name][0] != asked:
            self._memos[name] = asked, compute()
        value: Value = self._memos[name][1]
        return value

    def _day_problems(self) -> tuple[Problem, ...]:
        try:
            if study := self.draft.now.study:
                prepare(study, horizon_for(study, self.day), None)
        except InputError as error:
            return error.problems
        return ()


@dataclass
class OpenPages:
    """The pages of one running server."""

    root: Path
    begin: Callable[[], Draft]
    """Reads the study for a new browser, as it is on disk by then."""
    pages: dict[str, PageState] = field(default_factory=dict)

    def page_of(self, visitor: str) -> PageState:
        if visitor not in self.pages:
            self.pages[visitor] = PageState(self.root, self.begin())
        return self.pages[visitor]
