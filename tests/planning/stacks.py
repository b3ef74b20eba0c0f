"""Random stacks of reserves, and a plain linear program that has a scenario for each past day."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import lil_array

from tests.studies import unit

HOURS = 24
WAVE = np.sin(np.arange(HOURS) * np.pi / 12 - 2)


def random_stack(seed, days=7):
    """A study's keys. Energy prices tie, cross, and leave the range of the imbalance prices."""
    rng = np.random.default_rng(seed)
    units = [
        unit(f"G{n}", int(rng.integers(80, 220)), int(rng.integers(20, 110))) for n in range(3)
    ]
    shortfall = rng.choice([120, 150, 400]) + 30 * WAVE.round(1) * rng.integers(2)
    surplus = rng.choice([-30, -10, 0, 25]) + 15 * WAVE.round(1) * rng.integers(2)
    varying = {"recourse.shortfall_cost": shortfall, "recourse.surplus_cost": surplus}
    reserves = []
    for number in range(rng.integers(1, 6)):
        name, direction = f"R{number}", rng.choice(["up", "down"])
        price = rng.choice([-40, 10, 30, 60, 60, 90, 120, 150, 200])
        row = {"name": name, "direction": direction, "energy_price": price}
        if rng.random() < 0.4:
            row |= {"external": 1, "max_mw": rng.integers(5, 60), "price": rng.choice([0, 0, -3])}
        else:
            members = rng.choice([each["name"] for each in units], rng.integers(1, 3), False)
            row |= {"members": "|".join(members), "price": rng.choice([0, 0, 2, -1])}
            row |= {"max_mw": rng.choice([25, 70, 500])}
        row |= {"required_mw": rng.choice([0, 0, 4]), "block_h": rng.choice([1, 1, 4])}
        if rng.random() < 0.4:
            varying[f"{name}.energy_price"] = price + 10 * rng.integers(-9, 10, HOURS)
        reserves.append(row)
    return {
        "format": 2,
        "forecast": (250 + 90 * WAVE).round(),
        "residuals": (rng.gamma(3.0, 18, (days, HOURS)) - 45).round(2),
        "thermal": units,
        "reserves": reserves,
        "varying": varying,
        "recourse": {"shortfall_cost": 150},
        "estimator": {"distribution": "empirical"},
    }


def energy_prices(keys):
    return np.array(
        [
            keys["varying"].get(f"{row['name']}.energy_price", np.full(HOURS, row["energy_price"]))
            for row in keys["reserves"]
        ]
    )


def signs(keys):
    return np.array([1 if row["direction"] == "up" else -1 for row in keys["reserves"]])


class _Program:
    def __init__(self):
        self.costs, self.bounds, self.rows = [], [], {"ub": [], "eq": []}

    def variable(self, cost=0.0, low=0.0, high=None):
        self.costs.append(cost)
        self.bounds.append((low, high))
        return len(self.costs) - 1

    def least_cost(self):
        sides = {}
        for kind, rows in self.rows.items():
            matrix = lil_array((len(rows), len(self.costs)))
            for at, (terms, _) in enumerate(rows):
                for factor, column in terms:
                    matrix[at, column] += factor
            sides |= {f"A_{kind}": matrix.tocsr(), f"b_{kind}": [limit for _, limit in rows]}
        result = linprog(self.costs, bounds=self.bounds, **sides)
        assert result.status == 0, result.message
        return result.fun


def scenario_optimum(keys):
    """It knows of no merit order: each scenario calls whatever is best for it."""
    lp, prices, blocks = _Program(), energy_prices(keys), {}
    weight, varying = 1 / len(keys["residuals"]), keys["varying"]
    for hour in range(HOURS):
        output = {u["name"]: lp.variable(u["cost_linear"], 0, u["max_mw"]) for u in keys["thermal"]}
        room = {(name, way): [] for name in output for way in ("up", "down")}
        totals = []
        for row in keys["reserves"]:
            total = lp.variable(-row["price"], row["required_mw"], row["max_mw"])
            first = blocks.setdefault((row["name"], hour // row["block_h"]), total)
            lp.rows["eq"].append(([(1, total), (-1, first)], 0))
            if "members" in row:
                held = {name: lp.variable() for name in row["members"].split("|")}
                lp.rows["eq"].append(([(-1, total), *((1, each) for each in held.values())], 0))
                for name, each in held.items():
                    room[name, row["direction"]].append((1, each))
            totals.append(total)
        for each in keys["thermal"]:
            name = each["name"]
            lp.rows["ub"].append(([(1, output[name]), *room[name, "up"]], each["max_mw"]))
            lp.rows["ub"].append(([(-1, output[name]), *room[name, "down"]], 0))
        for demand in keys["forecast"][hour] + keys["residuals"][:, hour]:
            supply = [(1, each) for each in output.values()]
            supply.append((1, lp.variable(weight * varying["recourse.shortfall_cost"][hour])))
            supply.append((-1, lp.variable(weight * varying["recourse.surplus_cost"][hour])))
            for sign, price, total in zip(signs(keys), prices[:, hour], totals, strict=True):
                supply.append((sign, call := lp.variable(weight * sign * price)))
                lp.rows["ub"].append(([(1, call), (-1, total)], 0))
            lp.rows["eq"].append((supply, demand))
    return lp.least_cost()


def cheapest_cover(imbalance_mw, held_mw, prices, signs, shortfall_cost, surplus_cost):
    """The least cost of meeting imbalances in one interval, by linear programming's duality.

    The dual is concave and piecewise linear in the marginal price, so it peaks at one of its kinks.
    """
    marginal = np.clip([*prices, shortfall_cost, -surplus_cost], -surplus_cost, shortfall_cost)
    gains = held_mw @ np.maximum(signs[:, None] * (marginal - prices[:, None]), 0)
    return (np.multiply.outer(imbalance_mw, marginal) - gains).max(axis=-1)
