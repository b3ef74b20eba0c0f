"""What each kind's independent check works with. Nothing here knows of the model."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Floats, previous, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays
from dispatch.fleet.common.duties import Duty, Miss, plant_limit
from dispatch.fleet.common.reservoirs import Reservoirs
from dispatch.system.values import Values
from dispatch.wording import amount

_LEAST_TOLD = 0.005
"""A smaller miss comes from the rounding of a stored plan, or from the solver's tolerance."""
_END_LEVEL = "'{name}' can no longer reach its final_mwh, and ends {amount} MWh %s it."


@dataclass(frozen=True)
class Audit:
    values: Values
    """The study's own, so that a slip in resolving them is caught as well."""
    excused: Collection[Duty] = ()
    """Those that a re-plan has shown to be out of reach."""
    misses: list[tuple[Duty, str]] = field(default_factory=list)
    """How they are missed."""
    booked: list[tuple[Arrays, Amounts]] = field(default_factory=list)
    rule_costs: list[Floats] = field(default_factory=list)
    """What belongs to no plant, such as a shortage of heat."""
    violations: list[str] = field(default_factory=list)
    breaches: list[str] = field(default_factory=list)
    """Of rules that span many intervals. They are told after the violations."""
    notices: list[str] = field(default_factory=list)
    """Rules that the planner's own commitment breaks, and that the schedule follows it in."""

    def require(
        self,
        rule: str,
        names: tuple[str, ...],
        excess: Floats,
        size: Floats | float = 0.0,
        miss: Miss | None = None,
    ) -> None:
        """Note where `excess` is above zero by more than rounding, for amounts of that `size`."""
        broken = ~(excess <= 1e-4 + 1e-7 * np.abs(size))
        if miss and miss.duty in self.excused:
            self._tell(rule, names, excess, miss)
            broken = np.isnan(excess)
        for row in rows_with(broken):
            when, most = self.values.horizon.describe(broken[row]), excess[row].max()
            self.violations.append(f"{names[row]}: {rule} is broken by {most:.6g}, {when}.")

    def breach(self, text: str, duty: Duty, missed: str, by: float = np.inf) -> None:
        """Note a broken rule that spans many intervals. `missed` tells it where it is excused."""
        if duty not in self.excused:
            self.breaches.append(text)
        elif by >= _LEAST_TOLD:
            self.misses.append((duty, missed))

    def _tell(self, rule: str, names: tuple[str, ...], excess: Floats, miss: Miss) -> None:
        for row in rows_with(missed := excess >= _LEAST_TOLD):
            when, most = self.values.horizon.describe(missed[row]), amount(excess[row].max())
            total = amount(excess[row, missed[row]].sum() * self.values.horizon.step_h)
            text = miss.text.format(name=names[row], rule=rule, when=when, amount=most, total=total)
            self.misses.append((miss.duty, text))

    def require_blocks(self, table: str, mw: Floats, kept_mw: Floats) -> None:
        """Each row's amount must be the same throughout each block, unless that is already done."""
        records = self.values.study.tables[table]
        spread = np.zeros(mw.shape)
        hours, from_h = records.numbers["block_h"], records.numbers["block_from_h"]
        for row in np.flatnonzero(hours > 0):
            blocks = self.values.horizon.blocks(hours[row], from_h[row])
            for block in np.unique(blocks):
                spread[row, blocks == block] = np.ptp(mw[row, blocks == block])
        self.require("block_h", records.names, spread * np.isnan(kept_mw), mw, plant_limit("MW"))

    def require_levels(self, table: str, stores: Reservoirs, level: Floats, mw: Floats) -> None:
        """The levels must follow from the `mw` that flow in, and keep their limits."""
        names, step_h, column = stores.names, stores.horizon.step_h, self.values.column
        self.require(
            "capacity_mwh", names, level - column(table, "capacity_mwh"), level, plant_limit("MWh")
        )
        left = previous(stores.initial_mwh, level) * (1 - column(table, "loss_per_h")) ** step_h
        self.require(
            "the level balance", names, np.abs(level - left - step_h * mw), level + abs(mw)
        )
        above = np.zeros_like(level)
        above[:, -1] = np.where(np.isnan(stores.final_mwh), 0.0, level[:, -1] - stores.final_mwh)
        for excess, side in ((above, "above"), (-above, "below")):
            self.require(
                "final_mwh", names, excess, level, Miss(Duty.END_LEVELS, _END_LEVEL % side)
            )

    def book(self, plants: Arrays, **amounts: Floats) -> None:
        """Each kind of plant books its `cost`, and the shared accounts as it works them out."""
        self.booked.append((plants, amounts))

    @property
    def accounts(self) -> Accounts:
        return Accounts(self.booked)
