"""The specification as one plain program, with an angle for each bus and a scenario a sample."""

from collections import defaultdict

import numpy as np

from tests.fleet.linear import LinearProgram
from tests.grid.grids import HOURS, KNOWN


class Grid:
    """A study's keys, read as a value for each hour from `first` on."""

    def __init__(self, keys, first=0):
        self.keys, self.first, self.count = keys, first, 24 - first
        self.zones = keys["zones"]
        own_buses = [{"name": zone, "zone": zone, "load_share": 1} for zone in self.zones]
        self.buses = {row["name"]: row for row in keys.get("buses") or own_buses}

    def rows(self, *tables):
        return [row for table in tables for row in self.keys.get(table) or []]

    def hourly(self, values):
        return np.full(24, values, dtype=float)[self.first :]

    def value(self, row, column, default=0.0):
        series = self.keys.get("varying") or {}
        return self.hourly(series.get(f"{row['name']}.{column}", row.get(column, default)))

    def zone_of(self, plant):
        return self.buses[plant["bus"]].get("zone")

    def limits(self, line):
        forth = self.value(line, "max_mw", np.inf)
        back = self.value(line, "reverse_mw", np.nan)
        both, hours = np.array([forth, np.where(np.isnan(back), forth, back)]), HOURS[self.first :]
        for outage in self.rows("outages"):
            if outage["name"] == line["name"]:
                during = (hours >= outage["start"]) & (hours < outage["end"])
                both[:, during] = both[:, during].clip(max=outage["available_mw"])
        return both

    def in_load_flow(self, line):
        return self.limits(line).any(axis=0) & ("reactance" in line)

    def share(self, bus):
        peers = [row for row in self.buses.values() if row.get("zone") == bus.get("zone")]
        return self.value(bus, "load_share") / sum(self.value(row, "load_share") for row in peers)

    def recourse(self, zone):
        return self.keys.get("recourse", {}) | self.zones[zone]

    def demands(self, zone):
        """Equally likely ones, as `(samples, hours)`."""
        source = self.zones[zone]
        errors = source.get("errors", np.zeros((3, 24)))
        for plant in self.rows("renewables"):
            if self.zone_of(plant) == zone:
                errors = errors - self.keys["weather"][plant["name"]]["errors"]
        return (source["forecast"] + errors[KNOWN])[:, self.first :]


class PlainGrid:
    """`before` has the outputs and levels that the plants start from, if not those of the day."""

    def __init__(self, keys, first=0, before=None):
        self.grid, self.lp, self.before = Grid(keys, first), LinearProgram(), before or {}
        grid, self.cost, self.outside_mwh = self.grid, 0.0, 0.0
        self.surplus = {name: -grid.value(bus, "load_mw") for name, bus in grid.buses.items()}
        self.room, self.calls = {}, defaultdict(list)
        for table, add in {
            "thermal": self.add_unit,
            "storage": self.add_store,
            "contracts": self.add_contract,
            "renewables": self.add_wind,
            "reserves": self.add_reserve,
        }.items():
            for row in grid.rows(table):
                add(row)
        for zone in grid.zones:
            self.add_zone(zone)
        self.add_lines()
        for surplus in self.surplus.values():
            self.lp.equal(surplus, 0)
        for room in self.room.values():
            self.lp.at_most(0, room)

    def amounts(self, lower=0.0, upper=np.inf, whole=False):
        return self.lp.variables(self.grid.count, lower, upper, whole)

    def pay(self, amounts):
        self.cost = self.cost + np.sum(amounts)

    def inject(self, bus, mw):
        self.surplus[bus] = self.surplus[bus] + mw

    def add_unit(self, row):
        grid, lp, name, output = self.grid, self.lp, row["name"], self.amounts()
        on = grid.hourly(grid.keys.get("commitment_table", {}).get(name, 1))
        if "initial_hours" in row:
            on, start = self.amounts(0, 1, whole=True), self.amounts()
            was_on = self.before[name] > 1e-3 if self.before else row["initial_hours"] > 0
            lp.at_most(on - np.array([float(was_on), *on[:-1]]), start)
            self.pay(row["start_cost"] * start + row["cost_fixed"] * on)
        if ramp := row.get("ramp_up_mw_per_h"):
            steps = np.diff([self.before[name], *output] if self.before else output)
            lp.at_most(steps, ramp)
            lp.at_most(-ramp, steps)
        self.room[name, "up"] = row["max_mw"] * on - output
        self.room[name, "down"] = output - row.get("min_mw", 0) * on
        self.pay(grid.value(row, "cost_linear") * output)
        self.inject(row["bus"], output)

    def add_store(self, row):
        given, drawn = self.amounts(0, row["turbine_mw"]), self.amounts(0, row["pump_mw"])
        level = self.amounts(0, row["capacity_mwh"])
        start = self.before.get(row["name"], row["initial_mwh"])
        gained = drawn * row["pump_efficiency"] - given * (1 / row["turbine_efficiency"])
        self.lp.equal(level, np.array([start, *level[:-1]]) + gained)
        self.lp.equal(level[-1:], row["initial_mwh"])
        if not row.get("simultaneous"):
            gives = self.amounts(0, 1, whole=True)
            self.lp.at_most(given, gives * row["turbine_mw"])
            self.lp.at_most(drawn, (1 - gives) * row["pump_mw"])
        self.room[row["name"], "up"] = row["turbine_mw"] - (given - drawn)
        self.room[row["name"], "down"] = row["pump_mw"] + (given - drawn)
        self.inject(row["bus"], given - drawn)

    def add_contract(self, row):
        bought = self.amounts(row.get("min_mw", 0), row["max_mw"])
        self.pay(self.grid.value(row, "price") * bought)
        self.inject(row["bus"], bought)

    def add_wind(self, row):
        forecast = self.grid.keys["weather"][row["name"]]["forecast"]
        self.inject(row["bus"], self.amounts(0, self.grid.hourly(forecast)))

    def add_reserve(self, row):
        grid, zone = self.grid, row.get("zone")
        held = self.amounts(0, row["max_mw"] if row.get("external") else 0)
        for plant in [] if row.get("external") else grid.rows("thermal", "storage"):
            if zone in (None, grid.zone_of(plant)):
                holding, key = self.amounts(), (plant["name"], row["direction"])
                held, self.room[key] = held + holding, self.room[key] - holding
        zones = [zone] if zone else grid.zones
        forecast = sum(grid.hourly(grid.zones[name]["forecast"]) for name in zones)
        missing = self.amounts(0, np.inf if "shortage_cost" in row else 0)
        self.lp.at_most(row.get("required_share", 0) * forecast, held + missing)
        self.pay(row.get("shortage_cost", 0) * missing - row.get("price", 0) * held)
        if "energy_price" in row:
            sign = 1 if row["direction"] == "up" else -1
            self.calls[zone].append((sign, row["energy_price"], held))

    def add_zone(self, zone):
        grid, lp, scheduled = self.grid, self.lp, self.amounts(-np.inf)
        demands, recourse = grid.demands(zone), grid.recourse(zone)
        for name, bus in grid.buses.items():
            if bus.get("zone") == zone:
                self.inject(name, scheduled * -grid.share(bus))
        if "shortfall_cost" not in recourse:
            lp.equal(scheduled, demands.mean(axis=0))
            return
        for demand in demands:
            short, over = self.amounts(), self.amounts()
            supply = scheduled + short - over
            cost = recourse["shortfall_cost"] * short + recourse.get("surplus_cost", 0) * over
            for sign, price, held in self.calls[zone]:
                called = self.amounts()
                lp.at_most(called, held)
                supply, cost = supply + sign * called, cost + sign * price * called
            lp.equal(supply, demand)
            self.pay(cost * (1 / len(demands)))
        if share := recourse.get("stay_within"):
            low, high = np.quantile(demands, [0.5 - share / 2, 0.5 + share / 2], axis=0)
            outside = self.amounts()
            lp.at_most(low - outside, scheduled)
            lp.at_most(scheduled, high + outside)
            self.outside_mwh = self.outside_mwh + outside.sum()

    def add_lines(self):
        grid = self.grid
        angle = {bus: self.amounts(-np.inf) for bus in grid.buses}
        for row in grid.rows("lines"):
            forth, back = grid.limits(row)
            flow = self.amounts(-back, forth)
            self.inject(row["from"], flow * -1)
            self.inject(row["to"], flow)
            if (live := grid.in_load_flow(row)).any():
                shift = np.radians(grid.value(row, "shift_deg"))
                across = angle[row["from"]] - angle[row["to"]] - shift
                self.lp.equal(flow[live], (across * (100 / grid.value(row, "reactance")))[live])


def plain_optimum(keys, first=0, before=None, spare_mwh=1e-6):
    """The least cost within `spare_mwh` of the fewest MWh outside the bands, or infinity."""
    model = PlainGrid(keys, first, before)
    if not isinstance(model.outside_mwh, float):
        fewest = model.lp.minimiser(model.outside_mwh)()
        model.lp.at_most(model.outside_mwh, fewest + spare_mwh)
    return model.lp.minimiser(model.cost)()


def assert_flows_follow(keys, net_mw, scheduled_mw, flow_mw, first=0):
    """Each maps names to the day's MW. Links count as injections, and angles give the rest."""
    grid = Grid(keys)
    order = {bus: index for index, bus in enumerate(grid.buses)}
    injected = np.array(
        [
            -grid.value(bus, "load_mw") - grid.share(bus) * np.array(scheduled_mw[bus.get("zone")])
            for bus in grid.buses.values()
        ]
    )
    for row in grid.rows("thermal", "storage", "contracts", "renewables"):
        injected[order[row["bus"]]] += np.array(net_mw[row["name"]])
    lines = grid.rows("lines")
    ends = np.zeros((len(lines), len(order)))
    for index, row in enumerate(lines):
        ends[index, [order[row["from"]], order[row["to"]]]] = 1, -1

    def table(read):
        return np.reshape([read(row) for row in lines], (len(lines), 24))

    flows, live = table(lambda row: flow_mw[row["name"]]), table(grid.in_load_flow).astype(bool)
    susceptance = live * table(lambda row: 100 / grid.value(row, "reactance", 1))
    shift = table(lambda row: np.radians(grid.value(row, "shift_deg")))
    assert (flows <= table(lambda row: grid.limits(row)[0]) + 1e-3)[:, first:].all()
    assert (-flows <= table(lambda row: grid.limits(row)[1]) + 1e-3)[:, first:].all()
    np.testing.assert_allclose((ends.T @ flows)[:, first:], injected[:, first:], atol=1e-3)
    for t in range(first, 24):
        b, chosen = susceptance[:, t], flows[:, t] * ~live[:, t]
        into_angles = injected[:, t] - ends.T @ (chosen - b * shift[:, t])
        angles = np.linalg.lstsq(ends.T @ (b[:, None] * ends), into_angles, rcond=1e-11)[0]
        expected = chosen + b * (ends @ angles - shift[:, t])
        np.testing.assert_allclose(flows[:, t], expected, atol=1e-3)
