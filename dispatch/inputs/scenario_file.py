"""A scenario file, with every scenario's study loaded and checked before anything runs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from pydantic import Field

from dispatch.errors import InputError, Problem, Problems
from dispatch.inputs.load import read_study
from dispatch.inputs.locate import checksum
from dispatch.inputs.overrides import SOURCE, flatten
from dispatch.inputs.toml_file import KeyPath, TomlFile, read_toml, validate
from dispatch.keys import Section
from dispatch.system.scenarios import BASE, Scenario, Scenarios

MAX_SCENARIOS = 1000
SCENARIO_TOML = "scenarios.toml"


class _Named(Section):
    name: str = Field(min_length=1)
    set: dict[str, Any] = Field(min_length=1)


class _ScenarioFile(Section):
    scenario: list[_Named] = Field(default_factory=list)
    sweep: dict[str, Any] = Field(default_factory=dict)


def read_scenarios(path: Path, study_path: Path | None, overrides: Mapping[str, Any]) -> Scenarios:
    """`overrides` apply to every scenario, beneath its own changes."""
    base = Scenario(BASE, {}, read_study(study_path, overrides, Path()))
    file, problems = read_toml(path, str(path)), Problems()
    if has_too_many_scenarios(file.content):
        message = f"The file lists more than the limit of {MAX_SCENARIOS:,} scenarios."
        remedy = "Split it, and compare each part on its own."
        raise InputError(Problem(message, remedy, file.label, key="scenario"))
    content = validate(_ScenarioFile, file)
    sweep = _sweep(file, content.sweep)
    scenarios = {BASE: base}
    for place, name, changes in _listed(content, sweep):
        if name in scenarios:
            message = f"The name '{name}' is already taken."
            problems.add(file.problem(place, message, "Give each scenario its own name."))
            continue
        try:
            study = read_study(study_path, {**overrides, **changes}, path.parent)
        except InputError as error:
            problems.add(*(_relocated(problem, file, place, name) for problem in error.problems))
            continue
        if study.settings.currency != base.study.settings.currency:
            message = f"Scenario '{name}' has another currency, and nothing is converted."
            problems.add(file.problem(place, message, "Keep the base's currency."))
        scenarios[name] = Scenario(name, changes, study, swept=place == ("sweep",))
    problems.raise_if_any()
    if len(scenarios) == 1:
        remedy = "Add a [[scenario]] with a name and a set, or a [sweep]."
        raise InputError(Problem("There is no scenario.", remedy, file.label))
    checksums = {path.name: checksum(path, file.label)}
    for scenario in scenarios.values():
        checksums |= scenario.study.checksums
    return Scenarios(list(scenarios.values()), sweep, checksums)


def has_too_many_scenarios(content: Mapping[str, Any]) -> bool:
    listed = content.get("scenario")
    return isinstance(listed, list) and len(listed) > MAX_SCENARIOS


def _sweep(file: TomlFile, table: Mapping[str, Any]) -> dict[str, list[Any]]:
    sweep = dict(flatten(table))
    if faulty := [
        key for key, values in sweep.items() if not (isinstance(values, list) and values)
    ]:
        remedy = "List its values in square brackets, as in co2_price = [25, 50]."
        raise InputError(
            *(file.problem(("sweep", key), "This is no list of values.", remedy) for key in faulty)
        )
    if (count := prod(map(len, sweep.values()))) > MAX_SCENARIOS:
        shown = f"{count:,}" if count <= 10**9 else "over a billion"
        message = f"The sweep has {shown} combinations, above the limit of {MAX_SCENARIOS:,}."
        raise InputError(file.problem(("sweep",), message, "Sweep fewer values."))
    return sweep


def _listed(
    content: _ScenarioFile, sweep: Mapping[str, list[Any]]
) -> Iterator[tuple[KeyPath, str, dict[str, Any]]]:
    for index, named in enumerate(content.scenario):
        yield ("scenario", index), named.name, dict(flatten(named.set))
    for values in product(*sweep.values()) if sweep else ():
        changes = dict(zip(sweep, values, strict=True))
        yield ("sweep",), ", ".join(f"{key}={value}" for key, value in changes.items()), changes


def _relocated(problem: Problem, file: TomlFile, place: KeyPath, name: str) -> Problem:
    """A fault in an override lies in the scenario file; any other is said to be that scenario's."""
    whose = "" if place == ("sweep",) and problem.file == SOURCE else f"In scenario '{name}': "
    if problem.file != SOURCE:
        return replace(problem, message=whose + problem.message)
    return replace(file.problem(place, whose + problem.message, problem.remedy), key=problem.key)
