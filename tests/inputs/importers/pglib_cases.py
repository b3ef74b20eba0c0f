"""Small synthetic cases in pglib-uc's format."""

import json

import numpy as np


def thermal(least=10, most=100, price=20, **changes):
    return {
        "must_run": 0,
        "power_output_minimum": least,
        "power_output_maximum": most,
        "ramp_up_limit": most,
        "ramp_down_limit": most,
        "ramp_startup_limit": most,
        "ramp_shutdown_limit": most,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "power_output_t0": least,
        "unit_on_t0": 1,
        "time_up_t0": 1,
        "time_down_t0": 0,
        "startup": [{"lag": 1, "cost": 50}],
        "piecewise_production": [{"mw": mw, "cost": 5 + price * mw} for mw in (least, most)],
    } | changes


def renewable(least=0, most=20, periods=24):
    return {"power_output_minimum": [least] * periods, "power_output_maximum": [most] * periods}


def plain_case(periods=24, **changes):
    """Coal, changed as asked, can serve all that Wind leaves."""
    return {
        "time_periods": periods,
        "demand": [60 + hour % 7 for hour in range(periods)],
        "reserves": [5] * periods,
        "thermal_generators": {"Coal": thermal(**changes), "Gas": thermal(price=45)},
        "renewable_generators": {"Wind": renewable(periods=periods)},
    }


def random_case(seed, periods=24):
    """Two slow units that cycle with the demand and the reserve, beside three simpler ones."""
    rng = np.random.default_rng(seed)
    units = {f"Slow {number}": _random_unit(rng) for number in range(2)}
    units["Block"] = thermal(12, 12, piecewise_production=[{"mw": 12, "cost": 330}])
    units["Must"] = thermal(3, 9, 50, must_run=1, **_state(rng, False, 3, 9))
    units["Base"] = thermal(0, 115, 25, time_up_minimum=168)
    wave = np.cos(np.arange(periods) * 2 * np.pi / 16 + rng.uniform(-0.5, 0.5))
    demand = 120 - 50 * wave + rng.uniform(-10, 10, periods)
    wind = rng.uniform(0, 30, periods)
    return {
        "time_periods": periods,
        "demand": demand.tolist(),
        "reserves": (demand * rng.uniform(0.1, 0.15)).tolist(),
        "thermal_generators": units,
        "renewable_generators": {
            "Wind": {
                "power_output_minimum": (wind * rng.choice([0, 0.4], periods)).tolist(),
                "power_output_maximum": wind.tolist(),
            }
        },
    }


def _random_unit(rng):
    least, span = rng.uniform(10, 25), rng.uniform(30, 50)
    outputs = np.linspace(least, least + span, 4)
    slopes = np.sort(rng.uniform(15, 40, 3))
    costs = rng.uniform(400, 900) + np.append(0, np.cumsum(slopes * np.diff(outputs)))
    down, fall = int(rng.integers(1, 4)), rng.uniform(0.3, 0.8) * span
    lags = np.cumsum([rng.integers(1, down + 1), *rng.integers(1, 4, 2)]).tolist()
    starts = zip(lags, np.sort(rng.uniform(20, 500, 3)), strict=True)
    return thermal(
        least,
        least + span,
        ramp_up_limit=rng.uniform(0.3, 0.8) * span,
        ramp_down_limit=fall,
        ramp_startup_limit=least + rng.uniform(0, 1) * span,
        ramp_shutdown_limit=least + rng.uniform(0, 1) * fall,
        time_up_minimum=int(rng.choice([1, 2, 4, 30])),
        time_down_minimum=down,
        startup=[{"lag": lag, "cost": cost} for lag, cost in starts],
        piecewise_production=[{"mw": mw, "cost": c} for mw, c in zip(outputs, costs, strict=True)],
        **_state(rng, rng.random() < 0.5, least, least + span / 2, fewest_hours=0),
    )


def _state(rng, on, least, most, fewest_hours=1):
    hours = int(rng.integers(fewest_hours, 5))
    return {
        "unit_on_t0": int(on),
        "power_output_t0": rng.uniform(least, most) if on else 0,
        "time_up_t0": hours if on else 0,
        "time_down_t0": 0 if on else hours,
    }


def write_case(folder, case, name="case.json"):
    (path := folder / name).write_text(json.dumps(case, indent=1))
    return path
