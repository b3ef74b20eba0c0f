"""What each kind's independent check works with. Nothing here knows of the model."""

from dataclasses import dataclass, field

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays
from dispatch.system.values import Values


@dataclass(frozen=True)
class Audit:
    values: Values
    """The study's own, so that a slip in resolving them is caught as well."""
    booked: list[tuple[Arrays, Amounts]] = field(default_factory=list)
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

    def book(self, plants: Arrays, **amounts: Floats) -> None:
        """Each kind of plant books its `cost`, and the shared accounts as it works them out."""
        self.booked.append((plants, amounts))

    @property
    def accounts(self) -> Accounts:
        return Accounts(self.booked)
