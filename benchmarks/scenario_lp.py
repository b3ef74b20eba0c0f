"""The textbook way to the same plan, in cvxpy: a shortfall and a surplus for every sample.

It is given the product's own fleet arrays and samples, so only building and solving are timed.
"""

import cvxpy as cp
import numpy as np

from dispatch.fleet.contracts import CONTRACTS
from dispatch.fleet.quotas import QUOTAS
from dispatch.fleet.storage import STORAGE
from dispatch.fleet.thermal import THERMAL
from dispatch.planning.plan import SolvedPlan

_BASE_MW = 100.0


def solve_scenarios(plan: SolvedPlan) -> float:
    """The least expected cost with all units online, under the samples' empirical distribution."""
    fleet, samples = plan.fleet, plan.demands[0].samples
    units, stores, contracts = fleet[THERMAL], fleet[STORAGE], fleet[CONTRACTS]
    step_h, curve = fleet.horizon.step_h, units.cost
    assert plan.zones[0].recourse_prices is not None

    def between(low: np.ndarray, high: np.ndarray) -> cp.Variable:
        return cp.Variable(high.shape, bounds=[low / _BASE_MW, high / _BASE_MW])

    power, bought = between(units.min_mw, units.max_mw), between(contracts.min_mw, contracts.max_mw)
    turbine, pump = (between(0 * limit, limit) for limit in (stores.turbine_mw, stores.pump_mw))
    level = between(stores.min_mwh, stores.capacity_mwh)
    gain = cp.multiply(stores.pump_efficiency, pump) - turbine / stores.turbine_efficiency
    rise = cp.diff(power, axis=1) * _BASE_MW / step_h
    rules = [
        level == cp.hstack([stores.initial_mwh[:, None] / _BASE_MW, level[:, :-1]]) + step_h * gain,
        level[:, -1] == stores.final_mwh / _BASE_MW,
        rise <= units.ramp_up_mw_per_h[:, 1:],
        -rise <= units.ramp_down_mw_per_h[:, 1:],
    ]
    quotas, output = fleet[QUOTAS], cp.vstack([power, turbine, bought])
    for members, least, most in zip(quotas.members, quotas.least, quotas.most, strict=True):
        used = cp.sum(members @ output) * step_h
        rules += [used <= most[0] / _BASE_MW]
        rules += [used >= least[0] / _BASE_MW] if np.isfinite(least[0]) else []

    scheduled = cp.Variable(len(fleet.horizon))
    rules += [scheduled == sum(cp.sum(part, axis=0) for part in (power, bought, turbine - pump))]
    interval, rank = np.nonzero(samples.weights)
    short, over = (cp.Variable(len(interval), nonneg=True) for _ in range(2))
    rules += [short - over == samples.values[interval, rank] / _BASE_MW - scheduled[interval]]
    shortfall, surplus = (
        price[interval] * samples.weights[interval, rank] for price in plan.zones[0].recourse_prices
    )
    cost = cp.sum(cp.multiply(curve.linear, power)) + cp.sum(cp.multiply(contracts.price, bought))
    cost += cp.sum_squares(cp.multiply(np.sqrt(curve.quadratic * _BASE_MW), power))
    problem = cp.Problem(cp.Minimize(cost + shortfall @ short + surplus @ over), rules)
    problem.solve(solver=cp.CLARABEL)
    return step_h * (problem.value * _BASE_MW + curve.fixed.sum())
