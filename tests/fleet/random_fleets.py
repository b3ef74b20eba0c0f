"""Tiny synthetic fleets with every kind of plant and rule in random mixes, for `write_study`."""

import numpy as np
import pandas as pd

from tests.studies import DAY, times

FUELS = ("gas", "coal", "waste")


def random_fleet(seed, commitment, *, date=DAY, days=1):
    """`commitment` says how much is left to decide.

    - "few": a few cells of the table and a few curve segments, so that all can be tried.
    - "all": the whole table.
    - "given": only curve segments and which way the stores run.
    - "none": nothing, so that the problem is an LP.
    """
    return _Draw(seed, commitment, date, days).fleet()


class _Draw:
    def __init__(self, seed, commitment, date, days):
        self.rng, self.commitment = np.random.default_rng(seed), commitment
        step, zone = self.pick("1h", "1h", "30min"), "Europe/Berlin"
        stamps = times(50 * days, date, step, zone)
        self.times = stamps[stamps < stamps[0] + pd.DateOffset(days=days)]
        self.varying = {}
        self.keys = {"format": 2, "date": date, "step": step, "timezone": zone}

    def chance(self, probability):
        return bool(self.rng.random() < probability)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def several(self, options):
        return [option for option in options if self.chance(0.5)] or [self.pick(*options)]

    def number(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def some(self, probability, **columns):
        return {key: value for key, value in columns.items() if self.chance(probability)}

    def wave(self, low, high):
        hours = (self.times - self.times[0]) / pd.Timedelta("1h")
        shape = np.sin(hours.to_numpy() / self.number(1.5, 4) + self.number(0, 6))
        shape = 0.5 + 0.4 * shape + self.rng.uniform(-0.1, 0.1, len(hours))
        return (low + (high - low) * shape).round(3)

    def vary(self, row, **shares):
        """Now and then, replace a cell by a series between two shares of its value."""
        for column, (low, high) in shares.items():
            if column in row and self.chance(0.15):
                self.varying[f"{row['name']}.{column}"] = row[column] * self.wave(low, high)
        return row

    def add(self, table, *rows):
        self.keys.setdefault(table, []).extend(rows)

    def names(self, *tables):
        return [row["name"] for table in tables for row in self.keys.get(table, [])]

    def fleet(self):
        self.keys |= {"forecast": self.wave(50, 170), "co2_price": self.pick(0, 40)}
        self.keys["fuels"] = {
            "gas": {"price": self.number(15, 30), "co2_t_per_mwh": 0.2},
            "coal": {"price": self.number(5, 15), "co2_t_per_mwh": 0.34},
            "waste": {"price": self.number(-15, -5), "co2_t_per_mwh": 0.1},
        }
        if self.chance(0.2):
            self.varying["fuels.gas.price"] = self.wave(10, 40)
        mode = "optimise" if self.commitment in ("few", "all") and self.chance(0.9) else "given"
        self.keys |= {"commitment": {"mode": mode, "gap": 1e-9}, "commitment_table": {}}
        for count, add in (
            (self.pick(0, 1, 1, 2), self.add_heat_network),
            (self.pick(2, 2, 3), self.add_unit),
            (self.pick(0, 1, 1, 2), self.add_store),
            (self.pick(1, 2), self.add_contract),
            (self.pick(0, 1), self.add_renewable),
            (self.pick(0, 1, 2, 3), self.add_reserve),
            (self.pick(0, 1, 2), self.add_quota),
            (self.pick(0, 1, 2), self.add_outage),
        ):
            for index in range(count):
                add(index)
        self.add_uncertainty()
        if sum(table != 0 for table in self.keys["commitment_table"].values()).all():
            self.keys["headroom"] = self.some(0.25, up_mw=8, up_share=0.03, down_mw=4)
        return self.keys | {"varying": self.varying}

    def add_heat_network(self, index):
        name, peak = f"Town{index}", self.number(30, 80)
        row = {"name": name, "demand_mw": peak}
        row |= self.some(0.7, shortage_cost=self.number(30, 300), dump_cost=self.number(0, 10))
        self.add("heat_networks", self.vary(row, shortage_cost=(0.5, 1), dump_cost=(0, 2)))
        self.varying[f"{name}.demand_mw"] = self.wave(0.4 * peak, peak)
        for fuel, efficiency, size, probability in (
            (self.pick(*FUELS), self.number(0.8, 0.95), self.number(0.9, 1.4), 0.95),
            ("electricity", self.pick(0.99, 3.2), self.number(0.2, 0.6), 0.5),
        ):
            if self.chance(probability):
                row = {"name": f"{name} {fuel}", "heat_network": name, "fuel": fuel}
                row |= {"max_heat_mw": size * peak, "efficiency": efficiency}
                row |= self.some(0.5, cost_linear=self.number(0, 5))
                self.add("boilers", self.vary(row, efficiency=(0.7, 1), max_heat_mw=(0.8, 1.2)))
        if self.chance(0.6):
            row = {"name": f"Tank{index}", "heat_network": name, **self.levels()}
            row |= {"charge_mw": self.number(5, 25), "discharge_mw": self.number(5, 25)}
            self.add("heat_stores", self.vary(row, charge_mw=(0.5, 1), loss_per_h=(0, 2)))

    def add_unit(self, index):
        size = self.number(40, 100)
        least = round(size * self.pick(0, 0.2, 0.3, 0.45), 2)
        row = {"name": f"G{index}", "max_mw": size, "min_mw": least, "fuel": self.pick(*FUELS)}
        row |= self.some(
            0.5,
            cost_fixed=self.number(0, 400),
            cost_linear=self.number(0, 20),
            stop_cost=self.number(0, 300),
            ramp_up_mw_per_h=size * self.number(0.2, 1),
            ramp_down_mw_per_h=size * self.number(0.2, 1),
            min_up_h=self.pick(1, 1.5, 2, 3),
            min_down_h=self.pick(1, 1.5, 2, 3),
        )
        row |= self.some(
            0.3, start_mw=least + self.pick(0, 5, 20), stop_mw=least + self.pick(0, 5, 20)
        )
        if self.names("heat_networks") and self.chance(0.7):
            row |= {"heat_network": self.pick(*self.names("heat_networks"))}
            row |= {"max_heat_mw": self.number(0.6, 1) * size, "back_pressure": self.chance(0.3)}
            row |= {"power_to_heat": self.number(0.6, 1.2), "power_loss": self.pick(0, 0.15, 0.25)}
        has_segments = self.add_fuel_use(row)
        self.add_start_costs(row)
        self.add_commitment(row, briefly=has_segments and self.commitment == "few")
        shares = dict.fromkeys(("min_mw", "efficiency", "power_to_heat", "power_loss"), (0.8, 1))
        shares |= dict.fromkeys(("max_mw", "max_heat_mw", "stop_cost", "cost_linear"), (1, 1.3))
        self.add("thermal", self.vary(row, **shares))

    def add_fuel_use(self, row):
        """Returns whether a segment of its curve must be chosen."""
        measure = self.pick("cost_per_h", "fuel_mwh_per_h", "efficiency", "heat_rate", None, None)
        if measure in (None, "cost_per_h"):
            terms = {"fuel_fixed": self.number(0, 15), "fuel_linear": self.number(1.8, 2.6)}
            row |= self.pick({"efficiency": self.number(0.3, 0.55)}, terms)
        if measure is None:
            return False
        may_bend = {"none": False, "few": row["name"] == "G1"}.get(self.commitment, True)
        if not may_bend and row["fuel"] == "waste":
            row["fuel"] = "coal"
        count = self.pick(1, 2, 3, 3, 3) if self.commitment == "few" else self.pick(1, 2, 3, 4, 5)
        first = max(row["min_mw"], 8) * self.pick(0.6, 1, 1.3)
        outputs = np.linspace(row["max_mw"] * self.pick(0.8, 1, 1.2), first, count)[::-1].round(2)
        slopes = self.rng.uniform(1.5, 3.2, count)
        if not may_bend or self.chance(0.3):
            slopes.sort()
        slopes[0] = self.number(3.2, 4)
        fuel = np.cumsum(slopes * np.diff(outputs, prepend=0))
        values = {"cost_per_h": 8 * fuel, "efficiency": outputs / fuel, "heat_rate": fuel / outputs}
        for mw, value in self.rng.permutation(np.c_[outputs, values.get(measure, fuel)]):
            self.add("curves", {"name": row["name"], "output_mw": mw, measure: value})
        return may_bend and count > 2

    def add_start_costs(self, row):
        if self.chance(0.4):
            row["start_cost"] = self.number(0, 400)
            if self.chance(0.5):
                row |= {"cold_start_cost": self.number(400, 900), "cold_after_h": self.pick(1, 2.5)}
            return
        hours = self.several([0, 1, 1.5, 2, 3, 6])
        costs = self.rng.uniform(0, 600, len(hours)).round()
        for off_h, cost in zip(hours, costs if self.chance(0.5) else sorted(costs), strict=True):
            fuel = self.some(0.6, fuel_mwh=self.number(0, 30))
            self.add("starts", {"name": row["name"], "off_h": off_h, "cost": cost, **fuel})

    def add_commitment(self, row, briefly):
        """Runs and stops of three hours or more, or one run of up to three intervals."""
        count, per_hour = len(self.times), 2 if self.keys["step"] == "30min" else 1
        if briefly:
            table, start = np.zeros(count), self.rng.integers(count - 3)
            table[start : start + 3] = 1
            edges = [start, start + 2]
            row["min_up_h"] = min(row.get("min_up_h", 0), 2 / per_hour)
        else:
            spells = self.rng.integers(3, 12, count) * per_hour
            table = np.repeat((np.arange(count) + self.pick(0, 1, 1)) % 2.0, spells)[:count]
            table = np.ones(count) if self.chance(0.3) else table
            edges = [0, *np.flatnonzero(np.diff(table)), self.rng.integers(count - 1)]
        was_on = bool(table[0]) != self.chance(0.15)
        hours = self.pick(0.5, 1, 2, 7) if was_on == table[0] else self.pick(3, 7)
        loading = self.number(max(row["min_mw"], 1), 0.6 * row["max_mw"])
        row |= self.some(0.6, initial_hours=hours if was_on else -hours)
        if was_on or row["min_mw"]:
            row |= self.some(0.6, initial_mw=loading * was_on)
        if self.keys["commitment"]["mode"] == "optimise":
            if self.commitment == "all":
                table[:] = np.nan
            elif row["name"] != "G2":
                edge = self.pick(*edges)
                table[edge : edge + 2] = np.nan
        self.keys["commitment_table"][row["name"]] = table

    def levels(self):
        capacity = self.number(20, 120)
        row = {"capacity_mwh": capacity, "initial_mwh": capacity * self.pick(0.1, 0.5, 1)}
        return row | self.some(0.4, final_mwh=0.4 * capacity, loss_per_h=self.number(0.01, 0.04))

    def add_store(self, index):
        row = {"name": f"Battery{index}", **self.levels()}
        row |= {"turbine_mw": self.number(8, 30), "pump_mw": self.number(8, 30)}
        row |= self.some(0.8, pump_efficiency=0.92, turbine_efficiency=self.number(0.8, 0.95))
        row |= self.some(0.5, cycle_cost=self.number(0, 12), end_value=self.number(0, 90))
        row |= self.some(0.25, min_mwh=0.08 * row["capacity_mwh"], inflow_mw=self.number(0, 4))
        row["simultaneous"] = self.commitment == "none" or self.chance(0.2)
        shares = dict.fromkeys(("turbine_mw", "pump_efficiency", "min_mwh"), (0.7, 1))
        shares |= dict.fromkeys(("capacity_mwh", "cycle_cost", "loss_per_h"), (1, 1.3))
        self.add("storage", self.vary(row, **shares))

    def add_contract(self, index):
        """The first is the market, which can mostly balance the fleet."""
        name = ("Market", "Block")[index]
        size = self.number(10, 40) if index else self.pick(140, 220, 220, 220)
        row = {"name": name, "max_mw": size, "min_mw": -size * self.pick(0.2, 0.5, 1), "price": 50}
        row |= self.some(0.9 if index else 0.05, block_h=self.pick(1, 2, 4, 5, 24))
        self.varying[f"{name}.price"] = self.wave(self.pick(-30, 20, 30), self.number(70, 130))
        self.add("contracts", self.vary(row, max_mw=(0.8, 1.2), min_mw=(0.8, 1.2)))

    def add_renewable(self, _):
        row = {"name": "Wind", "max_mw": self.number(20, 50), "curtailable": self.chance(0.7)}
        row |= self.some(0.5, min_mw=self.number(5, 20), cost_linear=self.number(-30, 90))
        if self.chance(0.85):
            self.varying["Wind.forecast_mw"] = self.wave(-10, 60).clip(0)
        self.add("renewables", row)

    def add_reserve(self, index):
        row = {"name": f"Reserve{index}", "direction": self.pick("up", "up", "down", "both")}
        row |= self.some(0.85, required_mw=self.number(1, 10), shortage_cost=self.number(20, 200))
        row |= self.some(
            0.4,
            required_share=self.pick(0.01, 0.03),
            max_mw=self.number(18, 40),
            price=self.number(1, 25),
            minutes=self.pick(5, 15, 30),
            sustain_h=self.pick(0.25, 1, 4),
            block_h=self.pick(1, 4, 5),
            shares_ramp=True,
        )
        plants = self.names("thermal", "storage")
        if self.chance(0.6):
            plants = self.several(self.names("thermal", "storage", "contracts", "renewables"))
            row["members"] = "|".join(plants + [self.keys["thermal"][0]["fuel"]] * self.chance(0.3))
        for name in plants:
            if self.chance(0.25):
                limit = {"reserve": row["name"], "name": name, "max_mw": self.pick(0, 3, 8)}
                self.add("reserve_limits", limit)
        shares = dict.fromkeys(("required_mw", "price", "shortage_cost"), (0.3, 1.2))
        self.add("reserves", self.vary(row, **shares, max_mw=(1, 1.5)))

    def add_quota(self, index):
        measure = self.pick("starts", "fuel_mwh", "co2_t", "output_mwh")
        plants = self.several(self.keys["thermal"])
        members = [self.pick(row["name"], row["name"], row["fuel"]) for row in plants]
        if measure == "output_mwh" and self.chance(0.4):
            members.append(self.pick(*self.names("storage", "contracts", "renewables")))
        mwh = self.number(10, 18) * sum(row["max_mw"] for row in plants)
        most = {
            "starts": self.pick(1, 2, 2) * len(plants),
            "fuel_mwh": 2.6 * mwh,
            "co2_t": 0.6 * mwh,
        }
        row = {"name": f"Quota{index}", "members": "|".join(dict.fromkeys(members))}
        row |= {"measure": measure, "max": most.get(measure, 0.7 * mwh)}
        self.add("quotas", row | self.some(0.4 * (measure == "output_mwh"), min=0.5 * mwh))

    def add_outage(self, _):
        plants = self.names(
            "thermal", "storage", "contracts", "renewables", "boilers", "heat_stores"
        )
        name = self.pick(*plants)
        start = self.pick(self.times[0], *self.times[:-8]) + pd.Timedelta(self.pick(0, 20), "min")
        end = start + pd.Timedelta(self.pick(1, 2.5, 4), "h")
        left_mw = 100 if name == "Market" else self.pick(0, 0, 6, 30)
        self.add("outages", {"name": name, "start": start, "end": end, "available_mw": left_mw})

    def add_uncertainty(self):
        """With five errors, every usual rule for quantiles gives the same central half."""
        if self.chance(0.7):
            self.keys["residuals"] = self.rng.normal(2, 12, (5, 24)).round(1)
            self.keys["estimator"] = {"distribution": "empirical"}
        if self.chance(0.65):
            spreads = {"shortfall_cost": self.number(5, 60), "surplus_cost": self.number(0, 40)}
            prices = {"shortfall_cost": self.number(90, 250), "surplus_cost": self.number(-20, 30)}
            self.keys["recourse"] = self.pick(prices, spreads | {"relative_to": "Market"})
            self.keys["recourse"] |= self.some(0.3, stay_within=0.5)
