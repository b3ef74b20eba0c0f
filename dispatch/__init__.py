"""Least-expected-cost schedules for power plants, when the demand forecast will be wrong.

>>> study = dispatch.load_study("study.toml")
>>> plan = dispatch.schedule(study, "2019-11-13")
>>> plan.expected_cost, plan.system, plan.plants

The names in `__all__` are the whole public interface. They are imported on first use, so that
the command line starts at once.
"""

from __future__ import annotations

from importlib import import_module

TYPE_CHECKING = False  # importing `typing` would delay the command's readiness for Ctrl-C
if TYPE_CHECKING:
    from typing import Any

    from dispatch.errors import DispatchError, InfeasibleError, InputError, SolverError
    from dispatch.inputs.load import load_study
    from dispatch.inputs.problem_file import load_problem
    from dispatch.recourse.problem import RecourseProblem
    from dispatch.system.study import Study
    from dispatch.workflows.schedule import Plan, schedule
    from dispatch.workflows.solve import Answer, solve

__version__ = "0.1.0"

__all__ = [
    "Answer",
    "DispatchError",
    "InfeasibleError",
    "InputError",
    "Plan",
    "RecourseProblem",
    "SolverError",
    "Study",
    "load_problem",
    "load_study",
    "schedule",
    "solve",
]

_HOMES = {
    "Answer": "workflows.solve",
    "DispatchError": "errors",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "Plan": "workflows.schedule",
    "RecourseProblem": "recourse.problem",
    "SolverError": "errors",
    "Study": "system.study",
    "load_problem": "inputs.problem_file",
    "load_study": "inputs.load",
    "schedule": "workflows.schedule",
    "solve": "workflows.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dispatch' has no attribute '{name}'")
    return getattr(import_module(f"dispatch.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
