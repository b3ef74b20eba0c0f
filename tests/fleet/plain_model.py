"""The manual's rules for a fleet, stated a second time. It shares nothing with the product.

It reads the keys that `write_study` takes. How each unit starts and stops is an argument, which
`plain_optimum.py` supplies.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.studies import times

_AMPLE_MW = 1e4
"""Stands in for no limit, where a 0/1 variable switches a flow off."""


class Switching(NamedTuple):
    """What a unit does in each interval, as numbers or as variables."""

    on: np.ndarray
    starts: np.ndarray
    stops: np.ndarray
    start_cost: np.ndarray
    start_fuel_mwh: np.ndarray


class Case:
    """A study's keys, read as a value for each interval."""

    def __init__(self, keys):
        self.keys, self.count = keys, len(keys["forecast"])
        self.times = times(self.count, keys["date"], keys["step"], keys["timezone"])
        self.step_h = pd.Timedelta(keys["step"]) / pd.Timedelta("1h")

    def rows(self, table, **matching):
        return [row for row in self.keys.get(table, []) if matching.items() <= row.items()]

    def series(self, header, otherwise):
        return np.full(self.count, self.keys["varying"].get(header, otherwise), dtype=float)

    def value(self, row, column, default=0.0):
        return self.series(f"{row['name']}.{column}", row.get(column, default))

    def available(self, row, column, default=np.inf):
        """A limit, capped by the plant's outages."""
        limit, ends = self.value(row, column, default), self.times + self.times.freq
        for outage in self.rows("outages", name=row["name"]):
            during = (ends > outage["start"]) & (self.times < outage["end"])
            limit[during] = np.minimum(limit[during], outage["available_mw"])
        return limit

    def fuel(self, name):
        """Its price with that of its CO2, and its CO2."""
        fuel = self.keys["fuels"][name]
        price = self.series(f"fuels.{name}.price", fuel["price"])
        return price + self.keys["co2_price"] * fuel["co2_t_per_mwh"], fuel["co2_t_per_mwh"]

    def blocks(self, block_h):
        """A number for each interval, which those of one block share."""
        labels = [
            (at.date(), (at.hour + at.minute / 60) // block_h, block_h <= 1 and at.utcoffset())
            for at in self.times
        ]
        return np.cumsum([0] + [one != other for one, other in pairwise(labels)])

    def demands(self):
        """Equally likely ones, as `(scenarios, intervals)`."""
        errors = self.keys.get("residuals", np.zeros((1, 24)))
        return (
            self.keys["forecast"] + errors[:, self.times.hour] + self.series("demand.shift_mw", 0)
        )


def curve_points(rows):
    """Outputs and totals. A single point is joined to zero."""

    def total(row):
        if "efficiency" in row:
            return row["output_mw"] / row["efficiency"]
        if "heat_rate" in row:
            return row["output_mw"] * row["heat_rate"]
        return row.get("cost_per_h", row.get("fuel_mwh_per_h"))

    points = [(row["output_mw"], total(row)) for row in rows] + [(0, 0)] * (len(rows) == 1)
    return np.transpose(sorted(points))


def is_member(plant, rule):
    return bool({plant["name"], plant.get("fuel")} & set(rule["members"].split("|")))


def previous(values, first):
    return np.array([first, *values[:-1]])


class PlainModel:
    """`cost` and `outside_mwh` are the objectives. One of each list in `segments` must be 1."""

    def __init__(self, case, lp, switching):
        self.case, self.lp = case, lp
        self.cost, self.outside_mwh, self.segments = 0.0, 0.0, []
        self.none = np.zeros(case.count)
        self.power = self.room_up = self.room_down = self.none
        self.heat, self.held = defaultdict(lambda: self.none), defaultdict(lambda: self.none)
        self.counted = []
        for row in case.rows("thermal"):
            self.add_unit(row, switching[row["name"]])
        for table, add in {
            "storage": self.add_store,
            "contracts": self.add_contract,
            "renewables": self.add_renewable,
            "boilers": self.add_boiler,
            "heat_stores": self.add_heat_store,
            "heat_networks": self.add_heat_network,
            "reserves": self.add_reserve,
            "quotas": self.add_quota,
        }.items():
            for row in case.rows(table):
                add(row)
        self.add_headroom(case.keys.get("headroom", {}))
        self.add_demand(case.keys.get("recourse"))

    def amounts(self, lower=0.0, upper=np.inf, whole=False):
        return self.lp.variables(self.case.count, lower, upper, whole)

    def pay(self, per_hour):
        self.cost += per_hour.sum() * self.case.step_h

    def burn(self, row, fuel_mwh):
        price, co2 = self.case.fuel(row["fuel"])
        self.cost += (price * fuel_mwh).sum()
        self.counted += [(row, "fuel_mwh", fuel_mwh), (row, "co2_t", co2 * fuel_mwh)]

    def generate(self, row, mw):
        self.power = self.power + mw
        self.counted.append((row, "output_mwh", mw * self.case.step_h))

    def keep_level_in_blocks(self, row, amounts):
        if "block_h" in row:
            same = np.diff(self.case.blocks(row["block_h"])) == 0
            self.lp.equal(amounts[1:][same], amounts[:-1][same])

    def hold(self, row, room_up, room_down, by_default=False):
        """A plant's holdings upward and downward, each with its reserve."""
        up, down = [], []
        for reserve in self.case.rows("reserves"):
            if is_member(row, reserve) if "members" in reserve else by_default:
                limits = self.case.rows("reserve_limits", reserve=reserve["name"], name=row["name"])
                mw = self.amounts(0, limits[0]["max_mw"] if limits else np.inf)
                self.held[reserve["name"]] = self.held[reserve["name"]] + mw
                up += [(reserve, mw)] * (reserve["direction"] != "down")
                down += [(reserve, mw)] * (reserve["direction"] != "up")
        self.lp.at_most(self.total(up), room_up)
        self.lp.at_most(self.total(down), room_down)
        return up, down

    def total(self, holdings, weight=lambda reserve: 1):
        return sum((mw * float(weight(reserve)) for reserve, mw in holdings), self.none)

    def add_unit(self, row, switching):
        case, lp, on = self.case, self.lp, switching.on
        power = self.amounts()
        heat = self.amounts(0, case.value(row, "max_heat_mw") if "heat_network" in row else 0)
        loading = power + case.value(row, "power_loss") * heat
        condensing = power - case.value(row, "power_to_heat") * heat
        room_up = case.available(row, "max_mw") * on - loading
        room_down = loading - case.value(row, "min_mw") * on
        lp.at_most(heat, np.minimum(case.value(row, "max_heat_mw"), _AMPLE_MW) * on)
        up, down = self.hold(row, room_up, room_down, by_default=True)
        lp.at_most(self.total(down), condensing)
        if row.get("back_pressure"):
            lp.equal(condensing, 0)
            lp.equal(self.total(up), 0)
        self.generate(row, power)
        self.heat[row.get("heat_network")] = self.heat[row.get("heat_network")] + heat
        self.room_up, self.room_down = self.room_up + room_up, self.room_down + room_down
        self.counted.append((row, "starts", switching.starts))
        self.add_ramps(row, switching, loading, up)
        self.add_delivery_times(case.value(row, "ramp_up_mw_per_h", np.inf), up)
        self.add_delivery_times(case.value(row, "ramp_down_mw_per_h", np.inf), down)
        self.add_unit_costs(row, switching, loading)

    def add_ramps(self, row, switching, loading, up):
        case, lp = self.case, self.lp
        most = case.available(row, "max_mw")
        reach = loading + self.total(up, lambda reserve: reserve.get("shares_ramp", False))
        before = previous(loading, row.get("initial_mw", 0))
        known = slice(0 if "initial_mw" in row else 1, None)
        rise = case.value(row, "ramp_up_mw_per_h", np.inf) * case.step_h
        fall = case.value(row, "ramp_down_mw_per_h", np.inf) * case.step_h
        fall = np.maximum(fall, previous(most, row.get("initial_mw", 0)) - most)
        free = max(*most, row.get("initial_mw", 0))
        lp.at_most((reach - before)[known], (rise + free * switching.starts)[known])
        lp.at_most((before - loading)[known], (fall + free * switching.stops)[known])
        stops_next = np.append(switching.stops[1:], 0)
        lp.at_most(reach, case.value(row, "start_mw", np.inf) + free * (1 - switching.starts))
        lp.at_most(reach, case.value(row, "stop_mw", np.inf) + free * (1 - stops_next))

    def add_delivery_times(self, ramp_mw_per_h, holdings):
        timed = [(reserve["minutes"], mw) for reserve, mw in holdings if "minutes" in reserve]
        for within, _ in timed:
            due = sum(mw for minutes, mw in timed if minutes <= within)
            self.lp.at_most(due, ramp_mw_per_h * within / 60)

    def add_unit_costs(self, row, switching, loading):
        case, on = self.case, switching.on
        self.pay(case.value(row, "cost_fixed") * on + case.value(row, "cost_linear") * loading)
        self.cost += (switching.start_cost + case.value(row, "stop_cost") * switching.stops).sum()
        fuel = case.value(row, "fuel_fixed") * on + case.value(row, "fuel_linear") * loading
        if "efficiency" in row:
            fuel = 1 / case.value(row, "efficiency") * loading
        if points := case.rows("curves", name=row["name"]):
            if "cost_per_h" in points[0]:
                self.pay(self.along_curve(row, points, on, loading, np.ones(case.count)))
            else:
                fuel = self.along_curve(row, points, on, loading, case.fuel(row["fuel"])[0])
        self.burn(row, fuel * case.step_h + switching.start_fuel_mwh)

    def along_curve(self, row, points, on, loading, price):
        """The curve's total: above all its lines where that is enough, else on a chosen one."""
        lp, (outputs, totals) = self.lp, curve_points(points)
        slopes = np.diff(totals) / np.diff(outputs)
        intercepts = totals[:-1] - slopes * outputs[:-1]
        edges = np.array([0, *outputs[1:-1], max(*outputs, *self.case.value(row, "max_mw"))])
        total = self.amounts(-np.inf)
        for t in range(self.case.count):
            if on[t] == 0 or (price[t] >= 0 and all(np.diff(slopes) >= 0)):
                lp.at_most(intercepts * on[t] + slopes * loading[t], total[t])
                lp.at_most(total[t], 0 if on[t] == 0 else np.inf)
                continue
            chosen, mw = lp.variables(len(slopes), 0, 1, whole=True), lp.variables(len(slopes))
            lp.equal(chosen.sum(), on[t])
            lp.equal(mw.sum(), loading[t])
            lp.at_most(edges[:-1] * chosen, mw)
            lp.at_most(mw, edges[1:] * chosen)
            lp.equal(total[t], (intercepts * chosen + slopes * mw).sum())
            self.segments.append(chosen)
        return total

    def levels(self, row, gain_mw):
        case = self.case
        level = self.amounts(case.value(row, "min_mwh"), case.value(row, "capacity_mwh", np.inf))
        kept = (1 - case.value(row, "loss_per_h")) ** case.step_h
        self.lp.equal(level, kept * previous(level, row["initial_mwh"]) + gain_mw * case.step_h)
        if "end_value" in row and "final_mwh" not in row:
            self.cost -= (level[-1] - row["initial_mwh"]) * row["end_value"]
        else:
            self.lp.equal(level[-1], row.get("final_mwh", row["initial_mwh"]))
        return level

    def add_store(self, row):
        case, lp = self.case, self.lp
        most_out, most_in = case.available(row, "turbine_mw"), case.available(row, "pump_mw")
        turbine, pump = self.amounts(0, most_out), self.amounts(0, most_in)
        if not row.get("simultaneous"):
            generating = self.amounts(0, 1, whole=True)
            lp.at_most(turbine, np.minimum(most_out, _AMPLE_MW) * generating)
            lp.at_most(pump, np.minimum(most_in, _AMPLE_MW) * (1 - generating))
        gained = case.value(row, "pump_efficiency", 1)
        used = 1 / case.value(row, "turbine_efficiency", 1)
        inflow = self.amounts(0, case.value(row, "inflow_mw"))
        level = self.levels(row, gained * pump - used * turbine + inflow)
        self.generate(row, turbine)
        self.power = self.power - pump
        self.pay(case.value(row, "cycle_cost") * turbine)
        up, down = self.hold(row, most_out - turbine + pump, most_in + turbine - pump, True)
        up_mwh, down_mwh = (
            self.total(side, lambda r: r.get("sustain_h", 0)) for side in (up, down)
        )
        lowest, highest = case.value(row, "min_mwh"), case.value(row, "capacity_mwh")
        for needed, room, first in (
            (used * up_mwh, level - lowest, row["initial_mwh"] - lowest[0]),
            (gained * down_mwh, highest - level, highest[0] - row["initial_mwh"]),
        ):
            lp.at_most(needed, room)
            lp.at_most(needed, previous(room, max(first, 0)))

    def add_source(self, row, least, most, price):
        mw = self.amounts(least, most)
        self.generate(row, mw)
        self.pay(price * mw)
        self.hold(row, most - mw, mw - least)
        self.keep_level_in_blocks(row, mw)

    def add_contract(self, row):
        cap = self.case.available(row, "cap")
        least, most = (
            np.clip(self.case.value(row, key), -cap, cap) for key in ("min_mw", "max_mw")
        )
        self.add_source(row, least, most, self.case.value(row, "price"))

    def add_renewable(self, row):
        case = self.case
        most = np.minimum(case.available(row, "max_mw"), case.value(row, "forecast_mw", np.inf))
        least = np.minimum(case.value(row, "min_mw"), most) if row["curtailable"] else most
        self.add_source(row, least, most, case.value(row, "cost_linear"))

    def add_boiler(self, row):
        heat = self.amounts(0, self.case.available(row, "max_heat_mw"))
        drawn = 1 / self.case.value(row, "efficiency") * heat
        self.heat[row["heat_network"]] = self.heat[row["heat_network"]] + heat
        self.pay(self.case.value(row, "cost_linear") * heat)
        if row["fuel"] == "electricity":
            self.power = self.power - drawn
        else:
            self.burn(row, drawn * self.case.step_h)

    def add_heat_store(self, row):
        case = self.case
        heat = self.amounts(-case.available(row, "charge_mw"), case.available(row, "discharge_mw"))
        self.heat[row["heat_network"]] = self.heat[row["heat_network"]] + heat
        self.levels(row, -1 * heat)

    def at_a_price(self, row, column, most=np.inf):
        """An amount that is allowed only if its column gives a cost."""
        amount = self.amounts(0, most if column in row else 0)
        self.pay(self.case.value(row, column) * amount)
        return amount

    def add_heat_network(self, row):
        demand = self.case.value(row, "demand_mw")
        missing = self.at_a_price(row, "shortage_cost", demand)
        self.lp.equal(self.heat[row["name"]] + missing - self.at_a_price(row, "dump_cost"), demand)

    def add_reserve(self, row):
        case, held = self.case, self.held[row["name"]]
        share = case.value(row, "required_share") * case.keys["forecast"]
        missing = self.at_a_price(row, "shortage_cost")
        self.lp.at_most(case.value(row, "required_mw") + share, held + missing)
        self.lp.at_most(held, case.value(row, "max_mw", np.inf))
        self.pay(-case.value(row, "price") * held)
        self.keep_level_in_blocks(row, held)

    def add_quota(self, row):
        used = self.none
        for plant, measure, amounts in self.counted:
            if measure == row["measure"] and is_member(plant, row):
                used = used + amounts
        dates = self.case.times.date
        for date in sorted(set(dates)):
            self.lp.at_most(used[dates == date].sum(), row.get("max", np.inf))
            self.lp.at_most(row.get("min", -np.inf), used[dates == date].sum())

    def add_headroom(self, headroom):
        share = headroom.get("up_share", 0) * self.case.keys["forecast"]
        self.lp.at_most(headroom.get("up_mw", 0) + share, self.room_up)
        self.lp.at_most(headroom.get("down_mw", 0), self.room_down)

    def add_demand(self, recourse):
        case, lp, demands = self.case, self.lp, self.case.demands()
        scheduled = self.amounts(-np.inf)
        lp.equal(scheduled, self.power)
        if not recourse:
            lp.equal(scheduled, demands.mean(axis=0))
            return
        markets = case.rows("contracts", name=recourse.get("relative_to"))
        price = case.value(markets[0], "price") if markets else self.none
        short_cost, over_cost = recourse["shortfall_cost"] + price, recourse["surplus_cost"] - price
        for demand in demands:
            short, over = self.amounts(), self.amounts()
            lp.equal(scheduled + short - over, demand)
            self.pay((short_cost * short + over_cost * over) * (1 / len(demands)))
        if share := recourse.get("stay_within"):
            low, high = np.quantile(demands, [0.5 - share / 2, 0.5 + share / 2], axis=0)
            outside = self.amounts()
            lp.at_most(low - outside, scheduled)
            lp.at_most(scheduled, high + outside)
            self.outside_mwh = outside.sum() * case.step_h
