"""Why a case is refused: it contradicts itself, or a study of it would have another optimum."""

from collections.abc import Iterator
from itertools import islice

from scipy.cluster.hierarchy import DisjointSet

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.matpower.case import REFERENCE, Case
from dispatch.inputs.importers.matpower.costs import cost_problems, is_free, shape_problems
from dispatch.inputs.importers.matpower.lines import as_branch, reactance
from dispatch.inputs.importers.matpower.literals import Record
from dispatch.inputs.importers.source import Source
from dispatch.keys import MAX_MAGNITUDE
from dispatch.tables.words import counted

_MOST_PROBLEMS = 20
_LEAST_REACTANCE = 1e-12
_UNLIMITED = {"PMAX": 1, "RATE_A": 1, "ANGMAX": 1, "PMIN": -1, "ANGMIN": -1}
"""The direction in which a column may be infinite."""


def require_sound(case: Case, source: Source) -> None:
    """Each stage takes for granted that those before it found nothing."""
    for stage in (_numbers(case), _references(case, source), _in_service(case), _angles(case)):
        if problems := list(islice(stage, _MOST_PROBLEMS)):
            raise InputError(*problems)


def _numbers(case: Case) -> Iterator[Problem]:
    for record in (record for records in case.matrices.values() for record in records):
        for column in record.layout.read:
            value = record[column]
            if not (abs(value) < MAX_MAGNITUDE or value * _UNLIMITED.get(column, 0) > 0):
                yield record.problem(
                    column, f"{value:g} is out of range.", "Use an ordinary number."
                )


def _references(case: Case, source: Source) -> Iterator[Problem]:
    rows: dict[float, int] = {}
    for bus in case.matrices["bus"]:
        number = bus["BUS_I"]
        if number < 0 or not number.is_integer():
            yield bus.problem("BUS_I", f"{number:g} is no bus number.", "Use a positive integer.")
        elif number in rows:
            message = f"Bus {number:.0f} is already given in row {rows[number]}."
            yield bus.problem("BUS_I", message, "Give each bus its own number.")
        if bus["BUS_TYPE"] not in (1, 2, 3, 4):
            message = f"{bus['BUS_TYPE']:g} is no type of bus."
            yield bus.problem("BUS_TYPE", message, "Use 1, 2 or 3, or 4 for an isolated one.")
        rows[number] = bus.row
    for record in (record for records in case.matrices.values() for record in records):
        for column in ("GEN_BUS", "F_BUS", "T_BUS"):
            if column in record.layout.read and record[column] not in rows:
                message = f"There is no bus {record[column]:.12g}."
                yield record.problem(column, message, "Correct the number, or add the bus.")
        if "BR_STATUS" in record.layout.read and record["BR_STATUS"] not in (0, 1):
            message = f"{record['BR_STATUS']:g} is no status."
            yield record.problem("BR_STATUS", message, "Use 1 for in service, or 0.")
    yield from _cost_count(case, source)


def _cost_count(case: Case, source: Source) -> Iterator[Problem]:
    generators, costs = len(case.matrices["gen"]), len(case.matrices["gencost"])
    if costs not in (generators, 2 * generators):
        message = f"This has {counted(costs, 'row')} for {counted(generators, 'generator')}."
        remedy = "Give one row for each, or two if reactive power has costs too."
        yield source.problem(("gencost",), message, remedy)


def _in_service(case: Case) -> Iterator[Problem]:
    for gen in case.generators:
        yield from _ordered(gen)
        yield from cost_problems(case.cost_of(gen))
    for branch in case.connecting("branch"):
        if abs(reactance(branch, case.base_mva)) < _LEAST_REACTANCE:
            message = "A branch without reactance has no DC load flow."
            yield branch.problem("BR_X", message, "Give it a small one, or merge its two buses.")
        if branch["RATE_A"] < 0:
            message = f"{branch['RATE_A']:g} MVA is no rating."
            yield branch.problem("RATE_A", message, "Use a positive number, or 0 for no limit.")
    for line in case.connecting("dcline"):
        yield from _ordered(line)
        if line["LOSS1"] and line["PMIN"] != line["PMAX"]:
            message = "This DC line loses a share of its flow, and a study's lines lose nothing."
            yield line.problem("LOSS1", message, "Set LOSS1 to 0, or the line's status.")
        for cost in case.matrices["dclinecost"][line.number - 1 : line.number]:
            if any(shape_problems(cost)) or not is_free(cost):
                message = "This DC line has a cost, and a study's lines have none."
                yield cost.problem("COST", message, "Remove the matrix, or set its costs to 0.")


def _ordered(record: Record) -> Iterator[Problem]:
    if record["PMIN"] > record["PMAX"]:
        message = f"{record['PMIN']:g} MW is above the PMAX of {record['PMAX']:g} MW."
        yield record.problem("PMIN", message, "Lower PMIN, or raise PMAX.")


def _angles(case: Case) -> Iterator[Problem]:
    islands = DisjointSet(case.buses)
    for record in case.connecting("branch"):
        islands.merge(record["F_BUS"], record["T_BUS"])
        branch = as_branch(record, case.base_mva)
        if branch.min_mw >= branch.max_mw:
            message = "Within its rating, this branch's angle limits leave its flow no room."
            yield record.problem("ANGMIN", message, "Widen them, or set both to 0 for no limit.")
    references: dict[float, Record] = {}
    for number, bus in case.buses.items():
        if bus["BUS_TYPE"] != REFERENCE:
            continue
        if (first := references.setdefault(islands[number], bus)) is not bus:
            message = (
                f"Bus {first['BUS_I']:.0f} is already the reference of this island. MATPOWER would "
                "fix the angle between the two, which a study cannot."
            )
            yield bus.problem("BUS_TYPE", message, "Give one of them the type 2.")
