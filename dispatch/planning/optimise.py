"""The least-expected-cost operation of a fleet."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.errors import InfeasibleError, InputError, Problem, SolverError
from dispatch.estimation import Demand
from dispatch.fleet.common.accounts import Accounts
from dispatch.fleet.kinds import RULES
from dispatch.planning.assemble import assemble
from dispatch.planning.balance import Band
from dispatch.planning.band import BandSolution, solve_within
from dispatch.planning.conflicts import plain_conflicts
from dispatch.planning.diagnose import diagnose
from dispatch.planning.fleet import Fleet, Operation
from dispatch.planning.modes import Gaps, WasteNeeded
from dispatch.planning.plan import PlanInputs
from dispatch.planning.tenders import Tenders
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.prices import shadow_prices
from dispatch.recourse.program import Infeasible, Solution, Unbounded


@dataclass(frozen=True)
class Optimum:
    operation: Operation
    accounts: Accounts
    price: Floats
    """The cost of one more MWh of demand."""
    solution: Solution
    target_gap: float
    band: Band | None
    """With the least energy that must lie outside it."""
    warnings: tuple[str, ...]


def optimise(inputs: PlanInputs, demand: Demand, limit: TimeLimit, share: float) -> Optimum:
    """Where no price is put on a mismatch, the expected demand is met exactly.

    Where only a `share` of the cost is reported, the gap is narrowed to hold for that part.
    """
    fleet, prices, demand_mw = inputs.fleet, inputs.zone.recourse_prices, demand.marginals.mean
    tenders = Tenders.of(fleet.bids, prices, demand, fleet.horizon.step_h) if prices else None
    exact, recourse = tenders is None, tenders.recourse if tenders else None
    if not fleet.allowances and (conflicts := plain_conflicts(fleet, demand_mw if exact else None)):
        raise InfeasibleError(*conflicts)
    search_gap = max(inputs.study.settings.commitment.gap, 2 * TARGET_GAP)
    gaps = Gaps(share * TARGET_GAP, share * search_gap)
    try:
        found = solve_within(inputs.zone.band(demand), fleet, demand_mw, tenders, gaps, limit)
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, demand_mw, exact, failure) from failure
    solved, solution = found.solved, found.solved.solution
    savings = np.append(shadow_prices(solved.priced, recourse), 0.0)  # an absent row is row −1
    decided = {key: block.read(solution.x, savings) for key, block in solved.model.blocks.items()}
    accounts = fleet.accounts(decided)
    order = inputs.merit_order(decided, accounts["net_mw"].sum(axis=0))
    calls_mw = order.expected(demand.marginals).called_mw, order.largest_calls_mw(demand.marginals)
    operation = fleet.with_calls(decided, *calls_mw)
    _refuse_runaway(fleet, accounts, solved.model.ceiling_mw)
    _refuse_endless_earnings(fleet, operation, solved.model.holding_ceiling_mw)
    return Optimum(
        operation,
        accounts,
        -savings[solved.model.balance.rows] / fleet.horizon.step_h,
        solution,
        search_gap if solved.searched else TARGET_GAP,
        found.band,
        tuple(_band_warnings(found, savings)),
    )


def _refuse_runaway(fleet: Fleet, accounts: Accounts, ceiling_mw: float) -> None:
    output_mw = accounts["output_mwh"] / fleet.horizon.step_h
    flows = np.maximum(np.abs(output_mw), np.abs(output_mw - accounts["net_mw"]))
    runaway = flows > 0.999 * ceiling_mw
    problems = [
        Problem(
            f"'{fleet.names[row]}' has no real limit, and the more it runs the more it earns, for "
            f"{fleet.horizon.describe(runaway[row])}.",
            "Give it a real limit, or check its price against surplus_cost and the other prices.",
            key=f"plants.{fleet.names[row]}",
        )
        for row in rows_with(runaway)
    ]
    if problems:
        raise InputError(*problems)


def _refuse_endless_earnings(fleet: Fleet, operation: Operation, ceiling_mw: float) -> None:
    """The same for a rule that pays for each MW, where a member has no real limit either."""
    endless = rows_with(fleet.held_for_calls(operation).by_bid > ceiling_mw / 2)
    for kind, _, run in fleet.each(operation, RULES):
        if any(name.endswith("_mw") and (mw > ceiling_mw / 2).any() for name, mw in run.items()):
            which = f"'{fleet.bids.names[endless[0]]}'" if endless else f"A {kind.noun}"
            message = f"{which} has no real limit, and the more of it, the more it earns."
            remedy = "Give it or its plants one, and check its prices."
            raise InputError(Problem(message, remedy, key=f"fleet.{kind.key}"))


def _band_warnings(found: BandSolution, savings: Floats) -> Iterator[str]:
    if not found.is_nearest:
        yield (
            "The search ended before it had shown that no plan comes nearer to the band of "
            "stay_within. A longer commitment.time_limit_s may find one."
        )
    is_outside = found.band is not None and found.band.outside_mwh > 0
    model = found.solved.model
    daily_savings = (savings[rule.rows].max() for rule in model.rules if rule.daily)
    if is_outside and model.program.squares.nnz and max(daily_savings, default=0) > 1e-3:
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
