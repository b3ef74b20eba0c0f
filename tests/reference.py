"""A second, plain statement of the model in cvxpy, and random fleets to try it on.

It takes the same rows that the tests write to files, and shares nothing with the product.
"""

import cvxpy as cp
import numpy as np

from tests.studies import store, unit

GAS = {"price": 20, "co2_t_per_mwh": 0.2}


def random_case(seed):
    """Keys for `write_study`: a synthetic fleet with ramps, a store, a contract and quotas."""
    rng = np.random.default_rng(seed)
    scale = float(rng.choice([0.05, 1, 30]))
    thermal = []
    for index in range(rng.integers(2, 6)):
        size, curved = rng.uniform(100, 300) * scale, rng.random() < 0.8
        thermal.append(
            unit(
                f"G{index}",
                size,
                rng.uniform(0, 20),
                min_mw=size * rng.uniform(0, 0.3),
                fuel="gas",
                fuel_fixed=0.1 * size,
                fuel_linear=rng.uniform(1, 2),
                fuel_quadratic=curved * rng.uniform(0.1, 0.5) / size,
                ramp_up_mw_per_h=size * rng.uniform(0.1, 1),
                ramp_down_mw_per_h=size * rng.uniform(0.1, 1),
            )
        )
    capacity = sum(row["max_mw"] for row in thermal)
    sizes = {key: mw * scale for key, mw in store().items() if key.endswith(("mw", "mwh"))}
    case = {
        "forecast": capacity * (0.65 + 0.25 * np.sin(np.arange(24) / 3.8 + rng.uniform(0, 6))),
        "residuals": (rng.gamma(2, 0.04, (rng.integers(5, 60), 24)) - 0.06) * capacity,
        "thermal": thermal,
        "storage": [store(**sizes, inflow_mw=scale * rng.choice([0, 5]))],
        "contracts": [{"name": "Grid", "min_mw": -20 * scale, "max_mw": 60 * scale, "price": 70}],
        "fuels": {"gas": GAS},
        "co2_price": 30,
        "recourse": {"shortfall_cost": int(rng.choice([90, 300, 10_000])), "surplus_cost": -10},
        "headroom": {"up_mw": float(rng.choice([0, 0.1 * capacity]))},
    }
    if seed % 2:  # halfway from the least fuel that the fleet can burn to what it would like to
        least = sum(_fuel(row, row["min_mw"]) for row in thermal)
        liked = sum(_fuel(row, 0.5 * row["max_mw"]) for row in thermal)
        quota = {"name": "Gas", "members": "gas", "measure": "fuel_mwh"}
        case["quotas"] = [quota | {"max": 12 * (least + liked)}]
    return case


def _fuel(row, power):
    return row["fuel_fixed"] + row["fuel_linear"] * power + row["fuel_quadratic"] * power**2


def scenario_optimum(case, demand):
    """The least expected cost for equally likely scenarios of demand, `(scenarios, 24)`."""
    base = float(np.mean(case["forecast"]))  # variables count in this many MW
    cost, supply, fuel, room, rules = 0, 0, 0, 0, []
    for row in case["thermal"]:
        share = cp.Variable(24)
        power = base * share
        burnt = row["fuel_fixed"] / base + row["fuel_linear"] * share
        burnt = cp.sum(burnt) + row["fuel_quadratic"] * base * cp.sum_squares(share)
        rules += [share >= row["min_mw"] / base, share <= row["max_mw"] / base]
        rules += [cp.diff(share) <= row["ramp_up_mw_per_h"] / base]
        rules += [cp.diff(share) >= -row["ramp_down_mw_per_h"] / base]
        cost += row["cost_linear"] * cp.sum(share) + burnt * (20 + 0.2 * case["co2_price"])
        supply, fuel, room = supply + share, fuel + burnt, room + row["max_mw"] - power
    rules += [room / base >= case["headroom"]["up_mw"] / base]
    rules += [fuel <= quota["max"] / base for quota in case.get("quotas", [])]
    for row in case["storage"]:
        turbine, pump, kept = (cp.Variable(24, nonneg=True) for _ in range(3))
        level = row["initial_mwh"] / base + cp.cumsum(0.9 * pump - turbine / 0.9 + kept)
        rules += [turbine <= row["turbine_mw"] / base, pump <= row["pump_mw"] / base]
        rules += [kept <= row["inflow_mw"] / base, level >= 0, level <= row["capacity_mwh"] / base]
        rules += [level[-1] == row["initial_mwh"] / base]
        supply += turbine - pump
    for row in case["contracts"]:
        bought = cp.Variable(24, bounds=[row["min_mw"] / base, row["max_mw"] / base])
        cost, supply = cost + row["price"] * cp.sum(bought), supply + bought
    short, over = (cp.Variable(demand.shape, nonneg=True) for _ in range(2))
    rules += [short - over == demand / base - np.ones((len(demand), 1)) @ supply[None, :]]
    prices = case["recourse"]
    cost += cp.sum(prices["shortfall_cost"] * short + prices["surplus_cost"] * over) / len(demand)
    problem = cp.Problem(cp.Minimize(cost), rules)
    problem.solve(solver=cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-9, tol_feas=1e-9)
    return problem.value * base
