"""The optimum of a tiny fleet, by trying every commitment. It shares nothing with the product."""

from functools import cache
from itertools import product

import numpy as np

_LONGEST_H = 5
"""No minimum time or cold start in these fleets looks further back."""


def interval_cost(units, contracts, scenarios, recourse):
    """The least cost an hour of the units that are on, by bisection on the price.

    The problem is convex, so its optimum is the value of its dual at the price that clears it.
    """
    offers = [
        (row["min_mw"], row["max_mw"], row["cost_linear"], row["cost_quadratic"]) for row in units
    ] + [(row["min_mw"], row["max_mw"], row["price"], 0) for row in contracts]
    if recourse:
        low, high = -recourse["surplus_cost"], recourse["shortfall_cost"]
    elif sum(o[0] for o in offers) <= scenarios.item() <= sum(o[1] for o in offers):
        low, high = -1e8, 1e8
    else:
        return np.inf
    short, over, demands = high, -low, scenarios.tolist()
    covers = [
        (at, sum(max(short * (z - at), over * (at - z)) for z in demands) / len(demands))
        for at in demands
    ]

    def dual(price):
        """Its value, and how far supply exceeds the demand that is worth covering."""
        covered, value = min(covers, key=lambda cover: cover[1] + price * cover[0])
        excess = -covered
        for least, most, linear, square in offers:
            best = (price - linear) / (2 * square) if square else most if price > linear else least
            power = min(max(best, least), most)
            value, excess = value + (linear + square * power) * power, excess + power
        return value - price * excess, excess

    for _ in range(90):
        price = (low + high) / 2
        low, high = (price, high) if dual(price)[1] < 0 else (low, price)
    return max(dual(low)[0], dual(high)[0]) + sum(row["cost_fixed"] for row in units)


def exhaustive_optimum(units, demand, step_h, recourse, contracts=()):
    """Every on/off history, merged wherever two leave the units in the same state.

    `demand` holds equally likely scenarios, as `(scenarios, intervals)`.
    """

    @cache
    def advance(index, hours, on):
        row = units[index]
        if np.isnan(hours):
            return (_LONGEST_H if on else -_LONGEST_H), 0
        if (hours > 0) == on:
            return min(hours + step_h, _LONGEST_H) if on else max(hours - step_h, -_LONGEST_H), 0
        if abs(hours) < row["min_down_h" if on else "min_up_h"]:
            return hours, np.inf
        start = row["cold_start_cost" if -hours > row["cold_after_h"] else "start_cost"]
        return (step_h, start) if on else (-step_h, 0)

    @cache
    def running_cost(pattern, scenarios):
        online = [row for row, on in zip(units, pattern, strict=True) if on]
        return step_h * interval_cost(online, contracts, np.array(scenarios), recourse)

    best = {tuple(row["initial_hours"] for row in units): 0.0}
    for scenarios in demand.T:
        following = {}
        for pattern in product([False, True], repeat=len(units)):
            running = running_cost(pattern, tuple(scenarios))
            for state, cost in best.items():
                hours, starts = zip(*map(advance, range(len(units)), state, pattern), strict=True)
                if (total := cost + running + sum(starts)) < following.get(hours, np.inf):
                    following[hours] = total
        best = following
    return min(best.values(), default=np.inf)
