"""Any simple-recourse problem (5.1), through the solver that the daily schedule uses."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.errors import InfeasibleError, InputError, Problem, SolverError
from dispatch.recourse.continuous import TARGET_GAP, solve_continuous
from dispatch.recourse.elastic import least_violation
from dispatch.recourse.prices import shadow_prices
from dispatch.recourse.problem import RecourseProblem
from dispatch.recourse.program import Infeasible, Unbounded
from dispatch.recourse.switches import Switches
from dispatch.recourse.unbounded import unbounded_ray
from dispatch.runner import Progress, Workers, run_all

_SIZES = (10, 25, 50, 100, 200, 400, 1000, 4000)
_BANDWIDTH_FACTORS = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
_BANDWIDTH_SAMPLE = 400
_REPEATS = 20


@dataclass(frozen=True)
class Answer:
    """The optimum of a simple-recourse problem."""

    first_stage_cost: float
    recourse_cost: float
    gap: float
    """No solution is cheaper by more than this share of the cost."""
    variables: pd.DataFrame
    """name and value."""
    tenders: pd.DataFrame
    """name, value, price, expected_demand, shortfall_probability and the expected mismatches."""
    constraints: pd.DataFrame
    """name, value and shadow_price: the saving from raising its limit by one."""
    warnings: tuple[str, ...]

    @property
    def expected_cost(self) -> float:
        return self.first_stage_cost + self.recourse_cost


def solve(problem: RecourseProblem) -> Answer:
    """Raises `InputError` if the cost has no lower limit, `InfeasibleError` or `SolverError`."""
    program, recourse = problem.program, problem.recourse()
    if (direction := unbounded_ray(program, recourse)) is not None:
        raise _infeasible_error(problem) or _unbounded_error(problem, direction)
    try:
        solution = solve_continuous(program, recourse)
    except (Infeasible, Unbounded):
        failure = SolverError("The solver found no solution, though the constraints allow one.")
        raise _infeasible_error(problem) or failure from None
    savings = shadow_prices(solution, recourse)
    demand, tenders, count = recourse.demand, solution.tenders, len(problem.constraints)
    table = {
        "name": list(problem.tenders),
        "value": tenders,
        "price": -savings[program.tender_rows],
        "expected_demand": demand.mean,
        "shortfall_probability": demand.chance_above(tenders),
        "expected_shortfall": demand.expected_shortfall(tenders),
        "expected_surplus": demand.expected_surplus(tenders),
    }
    rows = {
        "name": problem.constraints,
        "value": program.activity(solution.x)[:count],
        "shadow_price": savings[:count],
    }
    return Answer(
        first_stage_cost=program.cost(solution.x),
        recourse_cost=float(recourse.cost(tenders).sum()),
        gap=solution.gap,
        variables=pd.DataFrame({"name": problem.variables, "value": solution.x}),
        tenders=pd.DataFrame(table),
        constraints=pd.DataFrame(rows),
        warnings=(f"Rounding error kept the certified gap at {solution.gap:.1e}.",)
        * (solution.gap > TARGET_GAP),
    )


def sampling_experiment(
    problem: RecourseProblem, workers: Workers = Workers(), progress: Progress | None = None
) -> pd.DataFrame:
    """The paper's experiment: estimate the demands from samples of them, and solve again.

    A row for each solve, with its experiment ("size" or "bandwidth"), size, factor and seed, the
    optimal cost, and the tenders as tender_1, tender_2 and so on.
    """
    seeds = range(problem.seed, problem.seed + _REPEATS)
    cases = list(product(["size"], _SIZES, [1.0], seeds))
    cases += product(["bandwidth"], [_BANDWIDTH_SAMPLE], _BANDWIDTH_FACTORS, seeds)
    optima = run_all(_solve_sample, problem, cases, workers, progress)
    tenders = [f"tender_{number + 1}" for number in range(len(problem.tenders))]
    columns = ["experiment", "size", "bandwidth_factor", "seed", "expected_cost", *tenders]
    rows = [(*case, *optimum) for case, optimum in zip(cases, optima, strict=True)]
    return pd.DataFrame(rows, columns=columns)


def _solve_sample(problem: RecourseProblem, case: tuple[str, int, float, int]) -> list[float]:
    _, size, factor, seed = case
    sampled = replace(problem, sample_size=size, seed=seed)
    answer = solve(replace(sampled, family="kernel", bandwidth_factor=factor))
    return [answer.expected_cost, *answer.tenders["value"]]


def _unbounded_error(problem: RecourseProblem, direction: Floats) -> InputError:
    moving = [f"'{problem.variables[at]}'" for at in np.flatnonzero(np.abs(direction) > 1e-9)]
    message = f"The cost falls without limit along {', '.join(moving[:10])}."
    remedy = "Give a min and a max to the variables that earn money, or raise a surplus_cost."
    return InputError(Problem(message, remedy, problem.source, key="variables"))


def _infeasible_error(problem: RecourseProblem) -> InfeasibleError | None:
    program, rows = problem.program, np.arange(len(problem.constraints))
    no_switches = Switches(rows[:0], np.full(len(program.lower), -1), program.lower)
    violation = least_violation(program, no_switches, rows, np.ones(len(rows)))
    if violation is None:
        return None
    changes = [
        f"{'Raise' if excess > 0 else 'Lower'} the limit of '{name}' by {abs(excess):.6g}."
        for name, excess in zip(problem.constraints, violation, strict=True)
        if abs(excess) > 1e-7
    ]
    heading = "The constraints are in conflict. The smallest change that helps:"
    return InfeasibleError(heading, *changes) if changes else None
