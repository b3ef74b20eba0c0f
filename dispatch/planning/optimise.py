"""The least-expected-cost operation of a fleet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.errors import InfeasibleError, InputError, Problem, SolverError
from dispatch.fleet.common.accounts import Accounts
from dispatch.fleet.kinds import GRID, RULES
from dispatch.planning.assemble import assemble
from dispatch.planning.balance import Band, Target
from dispatch.planning.band import BandSolution, solve_within
from dispatch.planning.conflicts import plain_conflicts
from dispatch.planning.diagnose import diagnose
from dispatch.planning.fleet import Fleet, Operation
from dispatch.planning.modes import Gaps, WasteNeeded
from dispatch.planning.plan_inputs import PlanInputs
from dispatch.planning.tenders import Tenders, joint_recourse
from dispatch.planning.zone import Demands
from dispatch.recourse.continuous import TARGET_GAP
from dispatch.recourse.limits import TimeLimit
from dispatch.recourse.prices import shadow_prices
from dispatch.recourse.program import Infeasible, Solution, Unbounded
from dispatch.wording import named


@dataclass(frozen=True)
class Optimum:
    operation: Operation
    accounts: Accounts
    prices: Floats
    """The cost of one more MWh of each zone's demand."""
    solution: Solution
    target_gap: float
    bands: Sequence[Band | None]
    outside_mwh: float
    """The least energy that must lie outside the zones' bands."""
    warnings: tuple[str, ...]


def optimise(inputs: PlanInputs, demands: Demands, limit: TimeLimit, share: float) -> Optimum:
    """Where no price is put on a mismatch, the expected demand is met exactly.

    Where only a `share` of the cost is reported, the gap is narrowed to hold for that part.
    """
    fleet = inputs.fleet
    if not fleet.allowances and (conflicts := plain_conflicts(fleet, inputs.exact_mw(demands))):
        raise InfeasibleError(*conflicts)
    search_gap = max(inputs.study.settings.commitment.gap, 2 * TARGET_GAP)
    gaps, targets = Gaps(share * TARGET_GAP, share * search_gap), list(_targets(inputs, demands))
    try:
        found = solve_within(fleet, targets, gaps, limit)
    except (Infeasible, Unbounded, SolverError) as failure:
        raise _explain(fleet, inputs.bare_targets(demands), failure) from failure

    solved, solution = found.solved, found.solved.solution
    recourse = joint_recourse([target.tenders for target in targets if target.tenders])
    savings = np.append(shadow_prices(solved.priced, recourse), 0.0)  # an absent row is row −1
    decided = {key: block.read(solution.x, savings) for key, block in solved.model.blocks.items()}
    accounts = fleet.accounts(decided)
    scheduled_mw = fleet.scheduled_mw(decided, accounts)
    operation = inputs.with_calls(demands, decided, scheduled_mw, trim=True)
    _refuse_runaway(fleet, accounts, solved.model.ceiling_mw)
    _refuse_endless_exchange(inputs, scheduled_mw, solved.model.ceiling_mw)
    _refuse_endless_earnings(fleet, operation, solved.model.holding_ceiling_mw)
    return Optimum(
        operation,
        accounts,
        -np.array([savings[balance.rows] for balance in solved.model.balances])
        / fleet.horizon.step_h,
        solution,
        search_gap if solved.searched else TARGET_GAP,
        [target.band for target in found.targets],
        found.outside_mwh,
        tuple(_band_warnings(found, savings)),
    )


def _targets(inputs: PlanInputs, demands: Demands) -> Iterator[Target]:
    bids, step_h = inputs.fleet.bids, inputs.horizon.step_h
    for at, target in enumerate(inputs.bare_targets(demands)):
        zone, demand = inputs.zones[at], demands[at]
        prices = zone.recourse_prices
        tenders = Tenders.of(bids.in_zone(at), prices, demand, step_h) if prices else None
        yield replace(target, tenders=tenders, band=zone.band(demand))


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


def _refuse_endless_exchange(inputs: PlanInputs, scheduled_mw: Floats, ceiling_mw: float) -> None:
    """The same for a surplus in one zone that earns more than a shortfall costs in another."""
    over, short = scheduled_mw > ceiling_mw / 2, scheduled_mw < -ceiling_mw / 2
    if len(inputs.zones) > 1 and (over | short).any():
        names = named(inputs.study.by_zone[zone].zone for zone in rows_with(over | short))
        message = (
            f"The more power is sent to or from {names}, the more it earns, for "
            f"{inputs.horizon.describe((over | short).sum(axis=0) > 0)}."
        )
        remedy = "Give the lines real limits, or check each zone's surplus_cost and shortfall_cost."
        raise InputError(Problem(message, remedy, inputs.study.source, key="zones"))


def _refuse_endless_earnings(fleet: Fleet, operation: Operation, ceiling_mw: float) -> None:
    """The same for a rule that pays for each MW, where a member has no real limit either."""
    endless = rows_with(fleet.held_for_calls(operation).by_bid > ceiling_mw / 2)
    for kind, _, run in fleet.each(operation, (kind for kind in RULES if kind is not GRID)):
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
    model = found.solved.model
    daily_savings = (savings[rule.rows].max() for rule in model.rules if rule.daily)
    if found.outside_mwh and model.program.squares.nnz and max(daily_savings, default=0) > 1e-3:
        yield (
            "A quota on fuel curves may be what keeps the plan outside the band of stay_within. "
            "Prices and shadow prices are then only estimates; the schedule and its cost are exact."
        )


def _explain(fleet: Fleet, targets: Sequence[Target], failure: Exception) -> Exception:
    """A solver can fail on an infeasible problem, or the reverse, so ask a second one."""
    model = assemble(fleet, targets, exclusive=True)
    if conflicts := diagnose(fleet, model, banned=isinstance(failure, WasteNeeded)):
        return InfeasibleError(*conflicts)
    reason = str(failure) or "The solver found no schedule, though the rules seem to allow one."
    return SolverError(
        f"{reason} No schedule was written. Look for a limit or price that is many orders of "
        "magnitude from the others, or allow a longer commitment.time_limit_s."
    )
