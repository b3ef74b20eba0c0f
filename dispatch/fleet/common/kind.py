"""A kind of plant or rule: its table, and a function for each step in which it takes part.

Each function is given the kind's own arrays. Those after the solve also get its operation: the
amounts that its `Block` has read. A step that a kind leaves out does nothing.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeVar

import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problem
from dispatch.fleet.common.accounts import Accounts, Amounts, Arrays, ResultTables
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.bids import Bids, Held
from dispatch.fleet.common.conflicts import Capability
from dispatch.fleet.common.model import Block, Model
from dispatch.fleet.common.readings import Readings
from dispatch.fleet.common.reasons import Limit, Margin, Room
from dispatch.keys import Section
from dispatch.system.columns import Column
from dispatch.system.state import State
from dispatch.system.study import HoldsReserves, Records, Study
from dispatch.system.values import Values

A = TypeVar("A", bound=Arrays)


@dataclass(frozen=True)
class Carried(Generic[A]):
    """What a kind hands from one plan to the next."""

    key: str
    """In `State.carried`, and in the `end_state` of a result folder."""
    stored_as: Any
    """The type of one name's entry, against which a stored one is validated."""
    after: Callable[[A, Amounts, Accounts, int], Mapping[str, Any] | None]
    """Its entries after so many intervals, or None if the past then binds nothing."""
    correct: Callable[[Study, State, Study | None], tuple[Study, State]] | None = None
    """Applies the study's overrides of initial values, unless the earlier study had the same."""
    read: Callable[[Study, State, Readings], State] | None = None
    """Applies the meter readings of its plants."""
    before: Callable[[A, ResultTables, Mapping[str, Any]], Mapping[str, Any]] | None = None
    """Infers its entries at a plan's start, from the tables and its entries at the end. Only the
    folders of release 1 need that."""


@dataclass(frozen=True)
class Balancing(Generic[A]):
    """How a rule's holdings meet a mismatch."""

    bids: Callable[[A], Bids]
    held: Callable[[A, Amounts], Held]
    with_calls: Callable[[A, Amounts, Floats, Floats], Amounts]
    """Its operation with each bid's expected calls, holding no more than the largest need."""


@dataclass(frozen=True)
class GridSteps(Generic[A]):
    """The steps that only the grid takes. Its arrays are a `Network`."""

    conflicts: Callable[[A, Capability, Floats], Iterable[str]]
    """Given each zone's demand where it must be met exactly, and else NaN."""
    bottlenecks: Callable[[A, Amounts, int, Bools], Iterable[str]]
    """Sentences on the lines that keep a zone out of balance in some intervals."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind(Generic[A]):
    key: str
    """Under `[fleet]`, and in `Study.tables`."""
    title: str
    noun: str
    """What one row is called."""
    role: Literal["plant", "rule", "detail", "event"] = "plant"
    """A rule's rows have names of their own. Those of a detail or an event name plants, and a
    plant may have several."""
    holds_reserves: HoldsReserves = "never"

    # Input
    columns: tuple[Column, ...] = ()
    label_columns: tuple[str, ...] = ("name",)
    """Those that together tell its rows apart."""
    section: type[Section] | None = None
    """In place of columns: a table of the study file, of amounts that may vary in time."""
    rating: str = ""
    """The column that holds the most that a plant delivers."""
    ordered: tuple[tuple[str, str], ...] = ()
    """Pairs of columns, of which the first may never lie above the second."""
    problems: Callable[[Study, bool], Iterable[Problem]] = lambda study, all_tables_read: ()
    warnings: Callable[[Study], Iterable[str]] = lambda study: ()
    resolve: Callable[[Values], A]

    # Planning
    capability: Callable[[A], tuple[Amounts, Amounts]] = lambda arrays: ({}, {})
    """The least and the most that it could book. Every plant bounds its `net_mw`, and a
    rule that asks for MW gives them as its most `size_mw`."""
    reserved: Callable[[A], Floats] | None = None
    """The MW that a rule keeps unused in each interval: a row upward, and a row downward."""
    conflicts: Callable[[A, Capability], Iterable[str]] = lambda arrays, fleet: ()
    """Each one proves that there is no schedule."""
    add: Callable[[Model, A], Block] = lambda model, arrays: Block()
    balancing: Balancing[A] | None = None
    grid: GridSteps[A] | None = None
    check: Callable[[Audit, A, Amounts], None]
    carried: Carried[A] | None = None
    without_handover: Callable[[A], A] = lambda arrays: arrays
    """Drops what the time after the horizon asks, or returns the same arrays if that is nothing."""
    ending_as: Callable[[A, Amounts], A] = lambda arrays, run: arrays
    """Asks for the end that an operation has, where a look-ahead has left the end free."""
    committed_as: Callable[[A, Amounts], A] = lambda arrays, run: arrays
    """Fixes the commitment that an operation has."""

    # Re-planning and settling
    recall: Callable[[A, ResultTables], Amounts] = lambda arrays, tables: {}
    """Its operation again, from the tables of a result folder."""
    keeps: Callable[[A, Amounts, int], Floats] | None = None
    """What a re-plan after so many intervals may not change, from then on, and else NaN. Its
    `resolve` gets that back from `Values.kept`."""
    metered: Callable[[A, Amounts, Floats], Amounts] | None = None
    """The operation in which its plants give these net MW instead."""
    actual_mw: Callable[[Values], Floats] | None = None
    """What the weather really allowed, and NaN where that is not known."""

    # Results
    causes: Mapping[str, str] = field(default_factory=dict)
    """The causes of cost that it books, with their titles."""
    accounts: Callable[[A, Amounts], Amounts] = lambda arrays, run: run
    """What it books. A plant's that is no shared account or cost is a column of `Plan.plants`."""
    tables: Callable[[A, Amounts, Accounts], Mapping[str, pd.DataFrame]] = lambda *_: {}
    limits: Callable[[A, Amounts], Iterable[Limit]] = lambda arrays, run: ()
    room: Callable[[A, Amounts, Margin], Iterable[Room]] | None = None
    """The room that its `marginal_cost` does not explain, with the reasons why it is unused."""
    call_rates: Callable[[A, Amounts, int], Amounts] | None = None
    """Per MWh that a call moves it to one side: its `cost`, and the accounts that quotas count.
    Without it, the cost is its `marginal_cost`."""
    shadow_costs: Callable[[A, Amounts, Accounts], Floats] | None = None
    """What a rule adds to each plant's cost of a call, given those rates."""
    hold: Callable[[A, Amounts, Accounts, int, Room], tuple[list[Room], Room]] | None = None
    """Splits room on one side into the parts that a rule takes, and the rest."""
    doubts: Callable[[A, Values], Iterable[str]] = lambda *_: ()
    """What a planner would be shocked to find, as far as it shows before the solve."""
    hazards: Callable[[A, Amounts, Accounts], Iterable[str]] = lambda *_: ()
    """The same, once there is a plan."""

    @property
    def nouns(self) -> str:
        return self.noun + ("es" if self.noun.endswith("s") else "s")

    @property
    def label(self) -> str:
        """How the table of plants names the kind."""
        return self.key.removesuffix("s")

    def marked(self, records: Records) -> Records:
        """Its table, with what other kinds may know of it."""
        return replace(
            records,
            key=self.key,
            of_plants=self.role == "plant",
            holds_reserves=self.holds_reserves,
            label_columns=self.label_columns,
        )


def plant_details(**fields: Any) -> Kind[Arrays]:
    """A table that only adds to other kinds, which resolve it and check it as their own."""
    return Kind(resolve=lambda values: Arrays((), values.horizon), check=lambda *_: None, **fields)
