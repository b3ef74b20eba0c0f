"""Synthetic fleets of many units, and ways to steer the search in tests."""

import numpy as np

from dispatch.recourse.search import stages
from dispatch.recourse.search.incumbent import Incumbent
from tests.studies import skewed_residuals, unit


def decompose_everything(monkeypatch):
    """Send even the smallest fleet the way of the large ones."""
    monkeypatch.setattr(stages, "_MANY_STATES", 0)
    monkeypatch.setattr(stages, "_STATES_PER_LINK", 0)


def many_units(count, seed=0, uncertain=True, **commitment):
    """With quadratic costs, ramps, start limits and cold starts."""
    rng, thermal = np.random.default_rng(seed), []
    for index in range(count):
        size, hours = rng.integers(5, 40) * 10, rng.integers(1, 6)
        start_cost = size * rng.uniform(5, 40)
        columns = {"min_mw": 0.4 * size, "start_mw": 0.6 * size, "stop_mw": 0.6 * size}
        columns |= {"ramp_up_mw_per_h": 0.4 * size, "ramp_down_mw_per_h": 0.4 * size}
        columns |= {"start_cost": start_cost, "cold_start_cost": 2 * start_cost, "cold_after_h": 6}
        columns |= {"min_up_h": hours, "min_down_h": hours, "cost_fixed": size * rng.uniform(2, 6)}
        thermal.append(
            unit(f"U{index}", size, rng.uniform(15, 60), cost_quadratic=1 / size, **columns)
        )
    capacity = sum(row["max_mw"] for row in thermal)
    forecast = capacity * (0.55 - 0.25 * np.cos(np.arange(24) / 24 * 2 * np.pi))
    keys = {"thermal": thermal, "forecast": forecast.round()}
    if uncertain:
        keys["residuals"] = skewed_residuals(20, seed, capacity / 200)
        keys["recourse"] = {"shortfall_cost": 300, "surplus_cost": 0}
    return keys | {
        "commitment": {"mode": "optimise", "gap": 0.01, "time_limit_s": 3600} | commitment
    }


def at_step(monkeypatch, step, act):
    """Act when the search has news for the so-manyth time. Return the statuses up to then."""
    statuses, show = [], Incumbent._show

    def shown(incumbent, *arguments):
        show(incumbent, *arguments)
        statuses.append(incumbent._shown_limit.watch.status)
        if len(statuses) == step:
            act()

    monkeypatch.setattr(Incumbent, "_show", shown)
    return statuses
