"""What planning knows of the grid. Without one, there is one zone, and all plants feed it."""

from typing import Protocol

from dispatch.arrays import Bools, Floats, Ints
from dispatch.fleet.common.accounts import Amounts


class Network(Protocol):
    """`run` is the grid's operation, and `net_mw` has a row for each plant."""

    @property
    def names(self) -> tuple[str, ...]:
        """Of the buses. There are none in a study without a grid."""

    @property
    def plant_zones(self) -> Ints: ...

    def bus_load_mw(self, run: Amounts | None = None) -> Floats:
        """The certain load of each zone's buses, or as much of it as an operation serves."""

    def imports_mw(self, run: Amounts) -> Floats:
        """What the lines bring into each zone, less what they take out."""

    def scheduled_mw(self, run: Amounts, net_mw: Floats) -> Floats:
        """What each zone has left for its uncertain demand."""

    def carrying(self, run: Amounts, net_mw: Floats) -> Amounts:
        """With the flows that these outputs cause, if links and exchanges stay as they are."""

    def overloads_mw(self, run: Amounts) -> dict[str, Floats]:
        """By line, how far its flow lies above its limit, if it ever does."""

    def plant_prices(self, run: Amounts) -> Floats:
        """The price at each plant's bus."""

    def congested(self, run: Amounts) -> Bools:
        """For each line and interval, whether it is at its limit."""

    def congestion_rent(self, run: Amounts) -> float:
        """What the power that the lines carry is worth more where it arrives."""
