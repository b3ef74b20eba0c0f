"""Small studies with zones, buses and lines, written to disk as a planner would write them.

A study is a dict of the keys of `write_study`, and of two more:

- `zones` gives each zone's `forecast` for a day, its `errors` on each day up to the planned one,
  and any keys of its own. The zone `None` is that of a study without `[zones]`.
- `weather` gives the same two for each uncertain plant.
"""

import numpy as np
import pandas as pd
import tomlkit

import dispatch
from tests.studies import DAY, store, timed, times, unit, write_study

HOURS = times()
KNOWN = slice(-2)
"""The planned day and its eve lie after the cut-off."""
EMPIRICAL = {"model": "static", "distribution": "empirical", "day_types": False}


def past(source, prefix=""):
    errors = source.get("errors", np.zeros((1, 24)))
    forecast = np.broadcast_to(source["forecast"], errors.shape)
    columns = {f"{prefix}forecast_mw": forecast.ravel()}
    if "errors" in source:
        columns[f"{prefix}actual_mw"] = (forecast + errors).ravel()
    return timed(columns, pd.Timestamp(DAY) - pd.Timedelta(days=len(errors) - 1))


def write_grid(folder, zones, weather=None, **keys):
    if any("errors" in zone for zone in zones.values()):
        keys = {"estimator": EMPIRICAL, "demand": {"screen": False}} | keys
    path = write_study(folder, None, **{"format": 2} | keys)
    study = tomlkit.parse(path.read_text(encoding="utf-8")).unwrap()
    for index, (name, zone) in enumerate(zones.items()):
        own = {key: value for key, value in zone.items() if key not in ("forecast", "errors")}
        past(zone).to_csv(folder / f"load-{index}.csv", index=False)
        own["history" if "errors" in zone else "forecast"] = f"load-{index}.csv"
        if name is None:
            study["demand"] |= own
        else:
            study.setdefault("zones", {})[name] = own
    for name, source in (weather or {}).items():
        past(source, f"{name}.").to_csv(folder / f"{name}.csv", index=False)
        files = np.atleast_1d(study["fleet"].get("series", [])).tolist()
        study["fleet"]["series"] = [*files, f"{name}.csv"]
    path.write_text(tomlkit.dumps(study), encoding="utf-8")
    return path


def grid_plan(folder, keys):
    return dispatch.schedule(dispatch.load_study(write_grid(folder, **keys)), DAY)


def wide(table, by, column):
    """A long result table, with a row for each time and a column for each name."""
    return table.pivot(index="time", columns=by, values=column)


def line(start, end, max_mw=None, reactance=None, **columns):
    row = {"name": f"{start}-{end}", "from": start, "to": end}
    row |= {"max_mw": max_mw, "reactance": reactance, **columns}
    return {key: value for key, value in row.items() if value is not None}


def outage(name, first, hours=24, available_mw=0):
    start = HOURS[first]
    end = start + pd.Timedelta(hours=hours)
    return {"name": name, "start": start, "end": end, "available_mw": available_mw}


def load(mw, seed, days=11, size=0.1):
    rng = np.random.default_rng(seed)
    forecast = mw * (1 + 0.3 * np.sin(np.arange(24) * np.pi / 12 + rng.uniform(0, 6)))
    errors = rng.normal(0, size * mw, (days, 1)) + rng.normal(0, size * mw / 2, (days, 24))
    return {"forecast": forecast.round(1), "errors": errors.round(1)}


def triangle(limit_mw=80, load_mw=150):
    """The textbook's: two thirds of what A sends to C take the direct line, and a third of B's."""
    return {
        "zones": {None: {"forecast": load_mw}},
        "buses": [{"name": "A"}, {"name": "B"}, {"name": "C", "load_share": 1}],
        "lines": [
            line("A", "B", None, 0.1),
            line("B", "C", None, 0.1),
            line("A", "C", limit_mw, 0.1),
        ],
        "thermal": [unit("Cheap", 400, 10, bus="A"), unit("Dear", 400, 40, bus="B")],
    }


def two_zones(days=11):
    """The North has the cheap power, and a meshed grid takes some of it to the South."""
    return {
        "zones": {
            "North": load(100, 1, days),
            "South": load(200, 2, days) | {"shortfall_cost": 240, "surplus_cost": -5},
        },
        "recourse": {"shortfall_cost": 150, "surplus_cost": -10},
        "buses": [
            {"name": "Coast", "zone": "North", "load_share": 1},
            {"name": "City", "zone": "South", "load_share": 3},
            {"name": "Works", "zone": "South", "load_share": 1, "load_mw": 15},
        ],
        "lines": [
            line("Coast", "City", 70, 0.1),
            line("Coast", "Works", 60, 0.2),
            line("City", "Works", 90, 0.1),
        ],
        "thermal": [
            unit("Coal", 400, 20, bus="Coast"),
            unit("Gas", 150, 60, bus="City"),
            unit("Oil", 200, 95, bus="Works"),
        ],
    }


def random_grid(seed, decided=False, band=False, more_buses=0):
    rng = np.random.default_rng(seed)

    def chance(share):
        return rng.random() < share

    def between(low, high, count=None):
        return np.round(rng.uniform(low, high, count), 2).tolist()

    def pick(names):
        return names[rng.integers(len(names))]

    names = pick([[None], ["North"], *[["North", "South"], ["North", "South", "East"]] * 2])
    zones, varying = {name: load(between(60, 140), rng) for name in names}, {}
    keys = {"zones": zones, "varying": varying}
    for name, zone in zones.items():
        if chance(0.25) and not band:
            if chance(0.5):
                del zone["errors"]
            continue
        prices = {"shortfall_cost": between(110, 300), "surplus_cost": between(-9, 20)}
        prices |= {"stay_within": 0.5} if band and chance(0.8) else {}
        (keys.setdefault("recourse", {}) if name is None else zone).update(prices)

    homes = dict(zip(names, names, strict=True))
    if names[0] is None or chance(0.75) or more_buses:
        count = len(names) + rng.integers(1, 5) + more_buses
        homes = {f"B{i}": names[i % len(names)] for i in range(count)}
        keys["buses"] = []
        for index, (bus, zone) in enumerate(homes.items()):
            share = between(1, 3) if index < len(names) else pick([0, 0.5, 1, -0.2])
            row = {"name": bus, "load_share": share, "load_mw": pick([0, 0, 12, -6])}
            keys["buses"].append(row | ({"zone": zone} if zone else {}))
            if chance(0.15):
                varying[f"{bus}.load_mw"] = between(-5, 25, 24)
            if chance(0.1):
                varying[f"{bus}.load_share"] = between(1, 2, 24)
    buses = list(homes)

    pairs = [
        (bus, pick(buses[:i])) for i, bus in enumerate(buses) if i and (chance(0.93) or more_buses)
    ]
    pairs += [rng.choice(buses, 2, replace=False).tolist() for _ in buses[1:] if chance(0.7)]
    keys["lines"], keys["outages"] = lines, outages = [], []
    for index, pair in enumerate(pairs):
        row = line(*pair, between(15, 90), name=f"L{index}")
        if chance(0.8):
            row["reactance"] = -0.013 if chance(0.1) and index % 2 else between(0.05, 0.4)
            row |= {"shift_deg": between(-3, 3)} if chance(0.2) else {}
        if chance(0.25):
            row["reverse_mw"] = pick([0, between(5, 60)])
        elif chance(0.15):
            del row["max_mw"]
        elif chance(0.2):
            varying[f"L{index}.max_mw"] = rng.choice([0, 30, 70], 24).tolist()
        lines += [row, row | {"name": f"L{index}b"}] if chance(0.2) else [row]
        if chance(0.2):
            outages.append(outage(row["name"], rng.integers(20), 6, pick([0, 0, 10])))

    keys["thermal"] = [
        unit(f"G{index}", between(70, 220), between(10, 100), bus=bus)
        for index, bus in enumerate([*buses[: len(names)], pick(buses), pick(buses)])
    ]
    for row in keys["thermal"][-2:]:
        if decided:
            row |= {"min_mw": between(10, 50), "cost_fixed": between(0, 400)}
            row |= {"start_cost": between(0, 900), "initial_hours": pick([-5, 5])}
        elif chance(0.3):
            row["min_mw"] = between(0, 25)
        elif chance(0.4):
            row |= dict.fromkeys(["ramp_up_mw_per_h", "ramp_down_mw_per_h"], between(5, 30))
    if decided:
        keys["commitment"] = {"mode": "optimise", "gap": 1e-8}
    elif chance(0.3):
        keys["thermal"].append(unit("Shift", 60, 25, min_mw=10, bus=pick(buses)))
        keys["commitment_table"] = {"Shift": rng.integers(0, 2, 6).repeat(4)}
    keys["contracts"] = [
        {"name": f"M{index}", "min_mw": -30, "max_mw": 60, "price": between(30, 105), "bus": bus}
        for index, bus in enumerate(buses)
        if chance(0.55) or more_buses
    ]
    if chance(0.4):
        sizes = {"turbine_mw": 30, "pump_mw": 25, "capacity_mwh": 90, "initial_mwh": 40}
        keys["storage"] = [store(**sizes, bus=pick(buses), simultaneous=chance(0.7))]
        keys["commitment"] = {"gap": 1e-8} | keys.get("commitment", {})
    if chance(0.4) and "errors" in zones[homes[bus := pick(buses)]]:
        keys["renewables"] = [{"name": "Wind", "max_mw": 200, "bus": bus}]
        keys["weather"] = {"Wind": load(45, rng)}

    keys["reserves"] = reserves = []
    for index, (name, zone) in enumerate(zones.items()):
        where = {"zone": name} if name else {}
        if "shortfall_cost" in (zone if name else keys.get("recourse", {})) and chance(0.4):
            up = {"direction": "up", "energy_price": between(100, 109), **where}
            down = {"direction": "down", "energy_price": between(9, 10), **where}
            bought = {"external": True, "max_mw": 8, "price": -2, "energy_price": 80}
            reserves += [{"name": f"Up{index}", **up}, {"name": f"Down{index}", **down}]
            reserves += [{"name": f"Option{index}", **up, **bought}] * chance(0.5)
        if chance(0.25):
            spare = {"name": f"Spare{index}", "direction": "up", "required_share": 0.1}
            reserves.append(spare | pick([where, {}]) | pick([{}, {"shortage_cost": 35}]))
    return keys | {"varying": varying or None}


def changed(keys, table, row_name, **columns):
    """The study with other cells in one row. A cell of None is emptied."""
    rows = [row | columns if row["name"] == row_name else row for row in keys[table]]
    return keys | {table: [{k: v for k, v in row.items() if v is not None} for row in rows]}


class Desk:
    """A planner's folder, in which commands run on studies and leave their results."""

    def __init__(self, cli, folder):
        self.cli, self.folder, self.count = cli, folder, 0

    def attempt(self, command, keys, *options):
        self.count += 1
        study = write_grid(self.folder / f"study-{self.count}", **keys)
        out = self.folder / f"{command}-{self.count}"
        status, self.output = self.cli(command, study, *options, "--out", out)
        return status, out

    def run(self, command, keys, *options, report=False):
        status, out = self.attempt(command, keys, *options, *["--no-report"] * (not report))
        assert status == 0, self.output
        return out

    def schedule(self, keys, *options, report=False):
        return self.run("schedule", keys, "--date", DAY, *options, report=report)

    def replan(self, keys, plan, hour, *options, report=False):
        when = "--at", f"{hour:02}:00"
        return self.run("replan", keys, "--plan", plan, *when, *options, report=report)


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", keep_default_na=False, na_values=[""])
