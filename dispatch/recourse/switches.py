"""What a search may know of a program's 0/1 variables, beyond its rows."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from dispatch.arrays import Bools, Floats, Ints
from dispatch.recourse.program import Program


@dataclass(frozen=True)
class Sequences:
    """0/1 variables that form runs of on and off, in a row of periods for each sequence.

    This repeats what the program's rows say, in the form that a dynamic program needs.
    """

    states: Ints
    """1 for on. The first column is for the time before the first period."""
    start: Ints
    stop: Ints
    """1 in the first period off."""
    barred: Bools
    """Where a sequence may not be off, and where it may not be on, whatever the bounds allow."""
    least_length: Floats
    """Of an off run, and of an on run, that is to end just before each period. A run that began
    before the first period is long enough."""
    steps: Ints
    """Layers of further variables, or −1. Each is 1 at a start that follows a long off run."""
    step_after: Floats
    """An off run is long if it has more periods than this, or began before the first."""
    guess: Floats | None = None
    """States that are worth a try, with NaN where nothing is known. They need not be feasible."""


@dataclass(frozen=True)
class Dependents:
    """Variables with no cost and no bounds, which follow from the others by as many equations."""

    columns: Ints
    rows: Ints


@dataclass(frozen=True)
class Switches:
    """A program's 0/1 variables, and the variables that they switch on and off."""

    columns: Ints
    switch_of: Ints
    """For each variable, the 0/1 variable without which it is zero, or −1. Of the variables that
    share a switch, only the first may have a square or a lower bound other than zero."""
    lower_when_on: Floats
    fallback: Floats | None = None
    """Values of `columns` that are likely to be feasible, for when the search runs out of time."""
    cuts: csr_array | None = None
    """Rows that are at most zero in every solution, though not in the relaxation."""
    lifts: csr_array | None = None
    """Terms that can be added to the program's own rows to the same end."""
    sequences: Sequences | None = None
    dependents: Dependents | None = None

    def tightened(self, program: Program) -> Program:
        """The program with the same solutions, and a relaxation that is nearer to them."""
        if self.lifts is not None:
            program = replace(program, matrix=program.matrix + self.lifts)
        return program if self.cuts is None else program.with_rows(self.cuts, -np.inf, 0.0)


def first_of_each(labels: Ints) -> Ints:
    """The first variable with each label, in the labels' order. −1 is no label."""
    labelled = np.flatnonzero(labels >= 0)
    return labelled[np.unique(labels[labelled], return_index=True)[1]]
