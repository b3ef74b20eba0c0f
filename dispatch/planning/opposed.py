"""0/1 variables that choose between opposed flows, such as pumping and generating."""

from collections.abc import Iterable

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.fleet.common.model import Block, Opposed
from dispatch.recourse.builder import Builder


def stacked(blocks: Iterable[Block]) -> Opposed:
    pairs = [block.opposed for block in blocks if block.opposed]
    return Opposed._make(map(np.vstack, zip(*pairs, strict=True)))


def add_modes(builder: Builder, flows: Opposed) -> None:
    """A 0/1 variable for each plant and interval in which it must choose: 1 for the inward flow.

    In a long glut, countless orders of the two flows waste the same energy, and only the number of
    intervals spent on each matters. So further 0/1 variables tally that number, and the search
    branches on them.
    """
    banned, outward_mw = flows.banned, flows.outward_mw
    inward = builder.binaries(0, 1, fallback=0, where=banned)
    builder.rows((1, flows.inward), (-flows.inward_mw, inward), upper=0, where=banned)
    builder.rows((1, flows.outward), (outward_mw, inward), upper=outward_mw, where=banned)
    marks = _leading(banned)
    tally = builder.binaries(0, 1, fallback=0, where=marks)
    builder.rows((1, tally[:, :-1]), (-1, tally[:, 1:]), lower=0, where=marks[:, 1:])
    builder.add(builder.rows(lower=0, upper=0, where=marks[:, :1]), (1, tally), (-1, inward))


def modes_in(flows: Opposed, x: Floats) -> Floats:
    """The values of the variables of `add_modes` that suit a solution."""
    inward = (x[flows.inward] > x[flows.outward]) & flows.banned
    return np.append(inward[flows.banned], _leading(inward)[_leading(flows.banned)]).astype(float)


def _leading(marked: Bools) -> Bools:
    """As many marks in each row, but moved to its start."""
    return np.sort(marked, axis=1)[:, ::-1]
