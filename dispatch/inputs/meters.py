"""What meters say: the plants' state at one time, and what they gave over a day."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dispatch.arrays import Floats
from dispatch.fleet.common.readings import COLUMNS, Readings
from dispatch.inputs.amounts import read_amounts, tell_conversion
from dispatch.inputs.findings import Findings
from dispatch.inputs.headings import Heading, find_heading, split_bracket
from dispatch.inputs.locate import Locator, checksum
from dispatch.inputs.records import missing_values, open_table, read_records
from dispatch.inputs.series import AXES, column_meanings
from dispatch.inputs.targets import Names, UnknownTarget
from dispatch.inputs.timeseries import profiles_of
from dispatch.system.columns import Column
from dispatch.system.horizon import Horizon
from dispatch.system.profiles import Profile
from dispatch.system.study import Study, plant_fuels
from dispatch.tables import InputFile, Table, header_key

MeterFile = Path | InputFile
"""A path as the command line gives it, or a file that has a label and settings of its own."""

_NET_MW = Column("net_mw", np.nan, "What a plant gave.")
_TOTAL = ""
"""Stands for a column of totals, in place of a plant's name."""


def read_readings(path: MeterFile, study: Study) -> tuple[Study, Readings]:
    """The table of `--state`, and the study with that among its inputs."""
    findings, settings, file = Findings(), study.settings, _located(path, study, "--state")
    source = open_table(file, "state", COLUMNS, settings.currency, findings)
    problems = findings.problems
    records = read_records(source, settings.timezone, problems)
    problems.add(*missing_values(source, records, (), findings))
    if not problems and np.isnan(list(records.numbers.values())).all():
        remedy = "Give a plant's output_mw, hours or level_mwh, in columns of those names."
        problems.add(source.table.problem("The table holds no readings.", remedy))
    plants, rows = Names(list(plant_fuels(study))), dict[str, int]()
    for row, written in enumerate(records.names):
        try:
            if written and (first := rows.setdefault(plants.require(written, "plant"), row)) != row:
                message = f"Row {records.rows[first]} already gives '{written}'."
                problems.add(records.problem(row, "name", message, "Keep one of the two rows."))
        except UnknownTarget as unknown:
            problems.add(records.problem(row, "name", unknown.message, unknown.remedy))
    return _with_input(study, file, findings), Readings(replace(records, names=tuple(rows)))


def read_metered(
    path: MeterFile, study: Study, horizon: Horizon
) -> tuple[Study, dict[str, Profile]]:
    """The table of `--metered`: time, and the net MW of any of the plants, at any step."""
    findings, settings, file = Findings(), study.settings, _located(path, study, "--metered")
    table, plants = findings.read(file, AXES, settings.currency), Names(list(plant_fuels(study)))
    found = column_meanings(table, lambda header: _plant_column(table, header, plants), findings)
    headers: dict[str, str] = {}
    values: dict[str, Floats] = {}
    for header, (name, heading) in found.items():
        if name != _TOTAL and (first := headers.setdefault(name, header)) != header:
            message = f"The column '{first}' already gives '{name}'."
            findings.problems.add(table.problem(message, "Keep one of the two.", column=header))
        elif name != _TOTAL:
            tell_conversion(table, heading, settings.currency, findings)
            values[header] = read_amounts(table, heading, findings.problems, True)
    findings.problems.raise_if_any()
    profiles = profiles_of(table, values, settings.timezone, findings.warnings) if values else {}
    metered = {name: p for name, h in headers.items() if isinstance(p := profiles[h], Profile)}
    if all(np.isnan(profile.over(horizon)).all() for profile in metered.values()):
        when = horizon.describe(np.ones(len(horizon), dtype=bool))
        remedy = "Lay it out as the table 'schedule': dates and times, and a column for each plant."
        raise file.error(f"It holds no plant's output for {when}.", remedy)
    return _with_input(study, file, findings), metered


def _plant_column(table: Table, header: str, plants: Names) -> tuple[str, Heading]:
    """A plant's name, with or without a unit in brackets."""
    name, unit = (header, "") if plants.find(header) else split_bracket(header)
    if not plants.find(name) and header_key(name) in ("total", "total_mw", "sum"):
        return _TOTAL, Heading(_NET_MW, header)
    plant = plants.require(name, "plant")
    written = f"net [{unit}]" if unit else _NET_MW.name
    heading = find_heading(written, [_NET_MW], "", "", table.units.get(header, ""))
    if heading is None:
        raise UnknownTarget(f"'{unit}' is no unit of power.", "Give the values in MW.")
    return plant, replace(heading, header=header)


def _located(path: MeterFile, study: Study, option: str) -> InputFile:
    """A file on the command line, to which the study's `[files]` settings apply too."""
    locator = Locator(Path(), study.settings.files, {})
    file = path if isinstance(path, InputFile) else locator.find_one(str(path), "", option)
    return replace(file, purpose=option.lstrip("-"))


def _with_input(study: Study, file: InputFile, findings: Findings) -> Study:
    findings.problems.raise_if_any()
    return replace(
        study,
        checksums={**study.checksums, file.label: checksum(file.path, file.label)},
        notes=(*study.notes, *findings.notes),
        warnings=(*study.warnings, *findings.warnings),
    )
