"""The textbook way to the same plan, in cvxpy: a shortfall and a surplus for every sample.

It is given the product's own fleet arrays and samples, so only building and solving are timed.
"""

import cvxpy as cp
import numpy as np

from dispatch.planning.plan import Workings

_BASE_MW = 100.0


def solve_scenarios(work: Workings) -> float:
    """The least expected cost with all units online, under the samples' empirical distribution."""
    fleet, samples = work.fleet, work.demand.samples
    units, stores, contracts = fleet.thermal, fleet.storage, fleet.contracts
    step_h, curve = fleet.horizon.step_h, fleet.thermal.cost
    assert work.zone.recourse_prices is not None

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
    for quota in fleet.quotas:
        used = cp.sum(quota.thermal @ power + quota.contracts @ bought) * step_h
        rules += [used <= quota.most[0] / _BASE_MW]
        rules += [used >= quota.least[0] / _BASE_MW] if np.isfinite(quota.least[0]) else []

    scheduled = cp.Variable(len(fleet.horizon))
    rules += [scheduled == sum(cp.sum(part, axis=0) for part in (power, bought, turbine - pump))]
    interval, rank = np.nonzero(samples.weights)
    short, over = (cp.Variable(len(interval), nonneg=True) for _ in range(2))
    rules += [short - over == samples.values[interval, rank] / _BASE_MW - scheduled[interval]]
    shortfall, surplus = (
        price[interval] * samples.weights[interval, rank] for price in work.zone.recourse_prices
    )
    cost = cp.sum(cp.multiply(curve.linear, power)) + cp.sum(cp.multiply(contracts.price, bought))
    cost += cp.sum_squares(cp.multiply(np.sqrt(curve.quadratic * _BASE_MW), power))
    problem = cp.Problem(cp.Minimize(cost + shortfall @ short + surplus @ over), rules)
    problem.solve(solver=cp.CLARABEL)
    return step_h * (problem.value * _BASE_MW + curve.fixed.sum())
