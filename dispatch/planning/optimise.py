"""The least-expected-cost operation of a fleet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from dispatch.arrays import Floats
from dispatch.errors import InfeasibleError, SolverError
from dispatch.planning.assemble import assemble
from dispatch.planning.balance import Band
from dispatch.planning.band import Confined, solve_within
from dispatch.planning.conflicts import plain_conflicts
from dispatch.planning.diagnose import diagnose
from dispatch.planning.modes import Gaps, WasteNeeded
from dispatch.planning.results import ShadowPrices, read_operation, read_prices
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.exact import Recourse
from dispatch.recourse.integer import TimeLimit
from dispatch.recourse.program import Infeasible, Unbounded
from dispatch.system.fleet import Fleet, Operation
from dispatch.system.settings import CommitmentSettings


@dataclass(frozen=True)
class Optimum:
    operation: Operation
    prices: ShadowPrices
    cost: float
    """The expected cost of the whole horizon, as the solver has it."""
    uncertainty: float
    """No operation is cheaper by more than this much money."""
    target_gap: float
    stopped: str
    """Why the search ended early, if it did."""
    band: Band | None
    """With the least energy that must lie outside it."""
    warnings: tuple[str, ...]


def optimise(
    fleet: Fleet,
    demand_mw: Floats,
    recourse: Recourse | None,
    band: Band | None,
    search: CommitmentSettings,
    limit: TimeLimit,
    share: float = 1.0,
) -> Optimum:
    """Without `recourse`, `demand_mw` is met exactly. Its costs are per MW and interval.

    Where only a `share` of the cost is reported, the gap is narrowed to hold for that part.
    """
    exact = recourse is None
    if conflicts := plain_conflicts(fleet, demand_mw if exact else None):
        raise InfeasibleError(*conflicts)
    search_gap = max(search.gap, 2 * TARGET_GAP)
    gaps = Gaps(share * TARGET_GAP, share * search_gap)
    try:
        confined = solve_within(band, fleet, demand_mw, recourse, gaps, limit)
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, demand_mw, exact, failure) from failure
    solved, solution = confined.solved, confined.solved.solution
    operation = read_operation(fleet, solved.model, solution)
    prices = read_prices(fleet, solved.model, solved.priced, recourse)
    return Optimum(
        operation,
        prices,
        solution.cost,
        solution.uncertainty,
        search_gap if solved.searched else TARGET_GAP,
        solution.stopped,
        confined.band,
        tuple(_band_warnings(confined, prices)),
    )


def _band_warnings(confined: Confined, prices: ShadowPrices) -> Iterator[str]:
    if not confined.is_nearest:
        yield (
            "The search ended before it had shown that no plan comes nearer to the band of "
            "stay_within. A longer commitment.time_limit_s may find one."
        )
    is_outside = confined.band is not None and confined.band.outside_mwh > 0
    if is_outside and confined.solved.model.program.squares.nnz and (prices.quotas > 1e-3).any():
        yield (
            "A quota on fuel curves may be what keeps the plan outside the band of stay_within. "
            "Prices and shadow prices are then only estimates; the schedule and its cost are exact."
        )


def _explain(fleet: Fleet, demand_mw: Floats, exact: bool, failure: Exception) -> Exception:
    """A solver can fail on an infeasible problem, or the reverse, so ask a second one."""
    model = assemble(fleet, demand_mw, exact, exclusive=True)
    if conflicts := diagnose(fleet, model, banned=isinstance(failure, WasteNeeded)):
        return InfeasibleError(*conflicts)
    reason = str(failure) or "The solver found no schedule, though the rules seem to allow one."
    return SolverError(
        f"{reason} No schedule was written. Look for a limit or price that is many orders of "
        "magnitude from the others, or allow a longer commitment.time_limit_s."
    )
