"""What each kind's independent check works with. Nothing here knows of the model."""

from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Floats, previous, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays
from dispatch.fleet.common.reservoirs import Reservoirs
from dispatch.system.values import Values


@dataclass(frozen=True)
class Audit:
    values: Values
    """The study's own, so that a slip in resolving them is caught as well."""
    booked: list[tuple[Arrays, Amounts]] = field(default_factory=list)
    rule_costs: list[Floats] = field(default_factory=list)
    """What belongs to no plant, such as a shortage of heat."""
    violations: list[str] = field(default_factory=list)
    breaches: list[str] = field(default_factory=list)
    """Of rules that span many intervals. They are told after the violations."""
    notices: list[str] = field(default_factory=list)
    """Rules that the planner's own commitment breaks, and that the schedule follows it in."""

    def require(
        self, rule: str, names: tuple[str, ...], excess: Floats, size: Floats | float = 0.0
    ) -> None:
        """Note where `excess` is above zero by more than rounding, for amounts of that `size`."""
        broken = ~(excess <= 1e-4 + 1e-7 * np.abs(size))
        for row in rows_with(broken):
            when, most = self.values.horizon.describe(broken[row]), excess[row].max()
            self.violations.append(f"{names[row]}: {rule} is broken by {most:.6g}, {when}.")

    def require_blocks(self, table: str, mw: Floats) -> None:
        """Each row's amount must be the same throughout each of its blocks of `block_h`."""
        records = self.values.study.tables[table]
        spread = np.zeros(mw.shape)
        hours, from_h = records.numbers["block_h"], records.numbers["block_from_h"]
        for row in np.flatnonzero(hours > 0):
            blocks = self.values.horizon.blocks(hours[row], from_h[row])
            for block in np.unique(blocks):
                spread[row, blocks == block] = np.ptp(mw[row, blocks == block])
        self.require("block_h", records.names, spread, mw)

    def require_levels(self, table: str, stores: Reservoirs, level: Floats, mw: Floats) -> None:
        """The levels must follow from the `mw` that flow in, and keep their limits."""
        names, step_h, column = stores.names, stores.horizon.step_h, self.values.column
        self.require("capacity_mwh", names, level - column(table, "capacity_mwh"), level)
        left = previous(stores.initial_mwh, level) * (1 - column(table, "loss_per_h")) ** step_h
        self.require(
            "the level balance", names, np.abs(level - left - step_h * mw), level + abs(mw)
        )
        miss = np.zeros_like(level)
        miss[:, -1] = np.where(np.isnan(stores.final_mwh), 0.0, level[:, -1] - stores.final_mwh)
        self.require("final_mwh", names, np.abs(miss), level)

    def book(self, plants: Arrays, **amounts: Floats) -> None:
        """Each kind of plant books its `cost`, and the shared accounts as it works them out."""
        self.booked.append((plants, amounts))

    @property
    def accounts(self) -> Accounts:
        return Accounts(self.booked)
