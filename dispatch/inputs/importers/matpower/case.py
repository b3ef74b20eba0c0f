"""A case as its file gives it, and the parts of it that are in service."""

from dataclasses import dataclass, replace
from functools import cached_property

from dispatch.errors import InputError, Problem
from dispatch.inputs.importers.matpower.layouts import LAYOUTS
from dispatch.inputs.importers.matpower.literals import Record, number, read_matrix, read_names
from dispatch.inputs.importers.matpower.script import NEEDED, SAVE_IT, Script, read_script
from dispatch.inputs.importers.source import Source
from dispatch.keys import MAX_MAGNITUDE
from dispatch.tables.words import printable, quoted

REFERENCE, ISOLATED = 3, 4
"""Types of bus."""
_LABELLED = {"bus_name": "bus", "gen_name": "gen", "genfuel": "gen"}
_EXTENSIONS = ("A", "N", "userfcn")
"""Constraints and costs of the user's own, which MATPOWER adds without being asked."""


@dataclass(frozen=True)
class Case:
    base_mva: float
    matrices: dict[str, list[Record]]
    labels: dict[str, list[str]]
    """By field, a text for each bus or generator."""
    unread_fields: list[str]
    skipped_rows: list[int]

    @cached_property
    def buses(self) -> dict[float, Record]:
        """Those in service, by their numbers."""
        return {bus["BUS_I"]: bus for bus in self.matrices["bus"] if bus["BUS_TYPE"] != ISOLATED}

    @cached_property
    def generators(self) -> list[Record]:
        switched_on = (gen for gen in self.matrices["gen"] if gen["GEN_STATUS"] > 0)
        return [gen for gen in switched_on if gen["GEN_BUS"] in self.buses]

    def connecting(self, matrix: str) -> list[Record]:
        """The branches or DC lines in service."""
        return [
            line
            for line in self.matrices[matrix]
            if line["BR_STATUS"] > 0 and line["F_BUS"] in self.buses and line["T_BUS"] in self.buses
        ]

    def cost_of(self, gen: Record) -> Record:
        return self.matrices["gencost"][gen.number - 1]

    def label(self, field: str, record: Record) -> str:
        return self.labels[field][record.number - 1] if field in self.labels else ""


def read_case(source: Source) -> Case:
    script = read_script(source)
    _require_fields(script, source)
    matrices = {name: read_matrix(script, name, source) for name in LAYOUTS}
    if _version(script, matrices["gen"], source) == "1":  # results follow, and no angle limits
        matrices["branch"] = [replace(each, cells=each.cells[:11]) for each in matrices["branch"]]
    labels = {
        field: names
        for field, matrix in _LABELLED.items()
        if (names := read_names(script.values.get(field), len(matrices[matrix])))
    }
    unread = [script.prefix + name for name in script.values if name not in {*NEEDED, *labels}]
    unread = [printable(name, 40) for name in unread]
    return Case(_base_mva(script, source), matrices, labels, unread, script.skipped_rows)


def _require_fields(script: Script, source: Source) -> None:
    for name in ("baseMVA", "bus", "gen", "branch"):
        if name not in script.values:
            remedy = "Add it, or download the file again if it was cut short."
            raise InputError(source.problem((), f"The case has no {script.prefix}{name}.", remedy))
    if "gencost" not in script.values:
        message = f"The case has no {script.prefix}gencost, and so no costs to optimise."
        raise InputError(source.problem((), message, "Add a row of costs for each generator."))
    for name in _EXTENSIONS:
        if name in script.values and script.values[name].text != "[]":
            message = "A study cannot hold constraints or costs of the user's own."
            raise _error(script, name, source, message, "Remove it to import the plain case.")


def _version(script: Script, generators: list[Record], source: Source) -> str:
    if not script.prefix:
        return "1"
    if "version" not in script.values:
        return "1" if generators and len(generators[0].cells) < 21 else "2"
    if (version := script.values["version"].text.strip("'\"")) not in ("1", "2"):
        message = f"{quoted(version)} is not a version of the case format that can be imported."
        raise _error(script, "version", source, message, "Save the case in version '2'.")
    return version


def _base_mva(script: Script, source: Source) -> float:
    text = script.values["baseMVA"].text
    if (base_mva := number(text.strip("[] "))) is None:
        raise _error(script, "baseMVA", source, f"{quoted(text)} is not a plain number.", SAVE_IT)
    if not 0 < base_mva < MAX_MAGNITUDE:
        remedy = "Give the power on which the reactances are per unit, such as 100."
        raise _error(script, "baseMVA", source, f"{base_mva:g} is out of range.", remedy)
    return base_mva


def _error(script: Script, name: str, source: Source, message: str, remedy: str) -> InputError:
    row = script.values[name].row
    return InputError(Problem(message, remedy, str(source.path), row, key=script.prefix + name))
