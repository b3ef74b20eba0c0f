"""A case's buses, generators and lines as a study's tables."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from dispatch.inputs.importers.draft import Draft
from dispatch.inputs.importers.matpower.case import Case
from dispatch.inputs.importers.matpower.costs import with_cost
from dispatch.inputs.importers.matpower.lines import add_ac_line, add_dc_line
from dispatch.inputs.importers.matpower.literals import Record
from dispatch.inputs.importers.names import as_text, tidied, usable_names
from dispatch.inputs.importers.units import Unit, add_unit

_LEAST_NET_SHARE = 0.01
"""Where the loads cancel to less than this share of their sizes, shares of the total mislead."""


@dataclass(frozen=True)
class Names:
    """The names in the study, for all rows of each matrix."""

    by_matrix: dict[str, list[str]]

    def of(self, matrix: str, record: Record) -> str:
        return self.by_matrix[matrix][record.number - 1]


def forecast_mw(case: Case) -> float:
    """The total load, or 0 if each bus must hold its own."""
    loads = [bus["PD"] for bus in case.buses.values()]
    total = math.fsum(loads)
    return total if total > _LEAST_NET_SHARE * math.fsum(map(abs, loads)) else 0.0


def draft_tables(case: Case) -> Draft:
    draft, names = Draft(), _names(case)
    buses = {number: names.of("bus", bus) for number, bus in case.buses.items()}
    _remark_on_outages(draft, case, names)
    for gen in case.generators:
        name, fuel = names.of("gen", gen), tidied(case.label("genfuel", gen))
        unit = Unit(name, buses[gen["GEN_BUS"]], gen["PMIN"], gen["PMAX"], fuel=fuel)
        add_unit(draft, with_cost(draft, unit, case.cost_of(gen)))
    for branch in case.connecting("branch"):
        add_ac_line(draft, branch, names.of("branch", branch), buses, case.base_mva)
    for line in case.connecting("dcline"):
        add_dc_line(draft, line, names.of("dcline", line), buses)
    is_shared = forecast_mw(case) > 0
    for number, bus in case.buses.items():
        name = buses[number]
        draft.add_load(name, bus["GS"] if is_shared else bus["GS"] + bus["PD"])
        share = bus["PD"] if is_shared else ""
        draft.add("buses", {"name": name, "load_share": share, "load_mw": draft.loads_mw[name]})
    return draft


def _remark_on_outages(draft: Draft, case: Case, names: Names) -> None:
    for matrix, in_service, sentence in (
        (
            "bus",
            case.buses.values(),
            "These buses are isolated, and were left out with their loads",
        ),
        ("gen", case.generators, "These generators are out of service, and were left out"),
        ("branch", case.connecting("branch"), "These lines are out of service, and were left out"),
        ("dcline", case.connecting("dcline"), "These lines are out of service, and were left out"),
    ):
        kept = {record.number for record in in_service}
        left_out = (record for record in case.matrices[matrix] if record.number not in kept)
        draft.remark(sentence, *(names.of(matrix, record) for record in left_out))


def _names(case: Case) -> Names:
    matrices = case.matrices
    wanted = {
        "bus": [f"Bus {bus['BUS_I']:.0f} {case.label('bus_name', bus)}" for bus in matrices["bus"]],
        "gen": [case.label("gen_name", gen) or f"Gen {gen.number}" for gen in matrices["gen"]],
        "branch": list(_line_names("Line", matrices["branch"])),
        "dcline": list(_line_names("DC line", matrices["dcline"])),
    }
    nouns = {"bus": "Bus", "gen": "Gen", "branch": "Line", "dcline": "DC line"}
    pairs = [(nouns[matrix], name) for matrix, names in wanted.items() for name in names]
    usable = iter(usable_names([(noun, as_text(noun, name.strip())) for noun, name in pairs]))
    return Names({matrix: [next(usable) for _ in names] for matrix, names in wanted.items()})


def _line_names(noun: str, records: list[Record]) -> Iterator[str]:
    """Parallel lines are numbered from the second on."""
    seen: Counter[str] = Counter()
    for record in records:
        name = f"{noun} {record['F_BUS']:.0f}-{record['T_BUS']:.0f}"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} #{seen[name]}"
