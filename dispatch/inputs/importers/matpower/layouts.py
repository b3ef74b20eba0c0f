"""The matrices of a case, with MATPOWER's names for their columns."""

from typing import NamedTuple

from dispatch.system.settings import MAX_BUSES, MAX_LINES, MAX_PLANTS


class Layout(NamedTuple):
    columns: list[str]
    least_width: int
    read: list[str]
    """The columns on which a DC optimal power flow depends."""
    most_rows: int
    noun: str


def _layout(columns: str, least_width: int, read: str, most_rows: int, noun: str) -> Layout:
    return Layout(columns.split(), least_width, read.split(), most_rows, noun)


_COSTS = "MODEL STARTUP SHUTDOWN NCOST COST"
LAYOUTS = {
    "bus": _layout(
        "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
        13,
        "BUS_I BUS_TYPE PD GS",
        MAX_BUSES,
        "buses",
    ),
    "gen": _layout(
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX "
        "RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        10,
        "GEN_BUS GEN_STATUS PMAX PMIN",
        MAX_PLANTS,
        "generators",
    ),
    "branch": _layout(
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
        11,
        "F_BUS T_BUS BR_X RATE_A TAP SHIFT BR_STATUS ANGMIN ANGMAX",
        MAX_LINES,
        "branches",
    ),
    "dcline": _layout(
        "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1",
        17,
        "F_BUS T_BUS BR_STATUS PMIN PMAX LOSS0 LOSS1",
        MAX_LINES,
        "DC lines",
    ),
    "gencost": _layout(_COSTS, 4, "MODEL NCOST COST", 2 * MAX_PLANTS, "costs"),
    "dclinecost": _layout(_COSTS, 4, "MODEL NCOST COST", MAX_LINES, "costs"),
}
