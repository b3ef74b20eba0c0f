"""A case's branches and DC lines as a study's lines."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from dispatch.fleet.grid.table import BASE_MVA
from dispatch.inputs.importers.branches import Branch, add_branch
from dispatch.inputs.importers.draft import Draft
from dispatch.inputs.importers.matpower.literals import Record

_NO_RATING_MVA = 1e10
_FULL_TURN_DEG = 360


def reactance(record: Record, base_mva: float) -> float:
    return record["BR_X"] * (record["TAP"] or 1) * (BASE_MVA / base_mva)


def as_branch(record: Record, base_mva: float) -> Branch:
    """With its limits and its reactance, but without names."""
    rating = _rating(record)
    branch = Branch("", "", "", -rating, rating, reactance(record, base_mva), record["SHIFT"])
    least, most = record["ANGMIN"], record["ANGMAX"]
    if least == most == 0:
        return branch
    return branch.within_angles(
        least if least > -_FULL_TURN_DEG else -inf, most if most < _FULL_TURN_DEG else inf
    )


def _rating(record: Record) -> float:
    return record["RATE_A"] if 0 < record["RATE_A"] < _NO_RATING_MVA else inf


def add_ac_line(
    draft: Draft, record: Record, name: str, buses: Mapping[float, str], base_mva: float
) -> None:
    start, end = buses[record["F_BUS"]], buses[record["T_BUS"]]
    branch = replace(as_branch(record, base_mva), name=name, start=start, end=end)
    if (branch.min_mw, branch.max_mw) != (-_rating(record), _rating(record)):
        draft.remark(
            "The angle limits of these lines are tighter than their ratings, and became their "
            "max_mw or reverse_mw",
            name,
        )
    add_branch(draft, branch)


def add_dc_line(draft: Draft, record: Record, name: str, buses: Mapping[float, str]) -> None:
    """A line whose losses depend on its flow has a fixed flow; `checks` has refused any other."""
    start, end = buses[record["F_BUS"]], buses[record["T_BUS"]]
    draft.remark(
        "These DC lines are in service, as they are in MATPOWER only after toggle_dcline", name
    )
    if loss_mw := record["LOSS0"] + (record["LOSS1"] and record["LOSS1"] * record["PMAX"]):
        draft.remark("The losses of these DC lines became a load at their far ends", name)
        draft.add_load(end, loss_mw)
    add_branch(draft, Branch(name, start, end, record["PMIN"], record["PMAX"]))
