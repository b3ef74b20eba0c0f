"""Plans that go through a result folder, as they do between two commands."""

import json
from pathlib import Path

import pandas as pd

import dispatch
from dispatch.inputs.stored_plan import read_plan
from dispatch.planning.revise import RevisedPlan
from dispatch.reporting.contents import report_files
from dispatch.reporting.folder import write_folder
from dispatch.reporting.replan import replan_report
from dispatch.reporting.schedule import schedule_report
from dispatch.workflows.replan import replan
from dispatch.workflows.schedule import solve_days
from tests.studies import DAY, write_rows, write_study


def issue(result, folder, file_format="csv"):
    is_replan = isinstance(getattr(result, "plan", None), RevisedPlan)
    report = replan_report(result) if is_replan else schedule_report(result)
    write_folder(folder, report_files(report, file_format, with_html=False))
    return read_plan(folder)


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


class Day:
    """A study, the plan that was issued for it, and its re-plans."""

    def __init__(self, folder, days=1, file_format="csv", **keys):
        self.folder, self.keys, self.count = folder, keys, 0
        self.plan = solve_days(self.study(), keys.get("date", DAY), days)
        self.issued = issue(self.plan, folder / "plan", file_format)

    def study(self, **changes):
        self.count += 1
        path = write_study(self.folder / f"study-{self.count}", **self.keys | changes)
        return dispatch.load_study(path)

    def time(self, interval):
        return self.plan.horizon.times[interval]

    def replan(self, interval, readings=None, of=None, **changes):
        """`of` is an earlier re-plan, and `changes` replace keys of the study."""
        study, state_file = self.study(**changes), None
        if readings:
            write_rows(state_file := self.folder / "readings.csv", readings)
        issued = issue(of, self.folder / f"replan-{self.count}") if of else self.issued
        return replan(study, issued, self.time(interval).isoformat(), state_file)

    def outage(self, name, interval, hours=24, available_mw=0):
        """All of the study's outages, with this one added."""
        start = self.time(interval)
        row = {"name": name, "start": start, "end": start + pd.Timedelta(hours=hours)}
        return [*self.keys.get("outages", []), row | {"available_mw": available_mw}]


def mw(result, name, column="net_mw"):
    """A plant's course in a plan or a re-plan."""
    table = getattr(result, "plan", result).plants
    return table.loc[table["name"] == name, column].to_numpy(float)
