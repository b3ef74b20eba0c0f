"""The files of a new study: an example, its fleet on the user's own history, or a template.

Unlike the first example, a new study has `stay_within` on, since few planners may be out of balance
on purpose.
"""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from dispatch.errors import InputError, Problem, list_choices
from dispatch.inputs.bundled import DEFAULT_EXAMPLE, EXAMPLES
from dispatch.inputs.folders import is_system_file, reason_to_skip
from dispatch.inputs.load import load_study
from dispatch.inputs.locate import STUDY_TOML, STUDY_WORKBOOK
from dispatch.inputs.loose_files import read_loose_history
from dispatch.inputs.scenario_file import SCENARIO_TOML
from dispatch.inputs.setting_keys import Key
from dispatch.inputs.timeseries import LoadRecord
from dispatch.inputs.timeseries.columns import Quantity
from dispatch.inputs.workbook.convert import contents_of
from dispatch.inputs.workbook.template import Contents, workbook_bytes

HISTORY_FOLDER = "history/"
_EXAMPLE_ZONE = "Europe/Berlin"
_TEMPLATE_SETTINGS: dict[Key, Any] = {
    ("commitment", "mode"): "optimise",
    ("recourse", "stay_within"): 0.9,
}


def example_files(name: str = DEFAULT_EXAMPLE) -> dict[str, bytes]:
    if (example := EXAMPLES.get(name)) is None:
        message = f"There is no example '{name}'."
        raise InputError(Problem(message, list_choices(EXAMPLES), key="--example"))
    study, scenarios = (
        path.read_text("utf-8").replace(f"../data/{example.data.name}/", "")
        for path in (example.study, example.scenarios)
    )
    study = study.replace("# stay_within = 0.9", "stay_within = 0.9  ")
    files = {STUDY_TOML: study.encode(), SCENARIO_TOML: scenarios.encode()}
    return files | {path.name: path.read_bytes() for path in sorted(example.data.glob("*.csv"))}


def template_files() -> dict[str, bytes]:
    return {STUDY_WORKBOOK: workbook_bytes(Contents(_TEMPLATE_SETTINGS))}


def as_workbook(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """A new study's files as one workbook, beside its scenarios, their files and its downloads."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
        downloads = {name: files[name] for name in files if name.startswith(HISTORY_FOLDER)}
        contents = contents_of(load_study(folder), folder, with_load=not downloads)
    scenarios = files[SCENARIO_TOML]
    for name, sheet in contents.origins.items():
        scenarios = scenarios.replace(f'"{name}"'.encode(), f'"{sheet}"'.encode())
    named = {name: files[name] for name in files if f'"{name}"'.encode() in scenarios}
    return {
        STUDY_WORKBOOK: workbook_bytes(contents),
        SCENARIO_TOML: scenarios,
        **named,
        **downloads,
    }


def own_history_files(
    names: Sequence[str],
    timezone: str | None,
    area: str | None,
    quantity: Quantity,
    example: str = DEFAULT_EXAMPLE,
) -> tuple[dict[str, bytes], list[str]]:
    """The files, with the history copied in as it is, and what the user should know about them."""
    files = example_files(example)
    inputs, record = read_loose_history(names, timezone, area, quantity, {}, HISTORY_FOLDER)
    del files["history.csv"]
    copies = [HISTORY_FOLDER + _name_in_folder(file.path) for file in inputs]
    if len(set(map(str.casefold, copies))) < len(copies):
        raise InputError(Problem("Two history files have the same name.", "Rename one of them."))
    files |= {copy: file.path.read_bytes() for copy, file in zip(copies, inputs, strict=True)}

    zone = timezone or record.timezone or "UTC"
    study: Any = tomlkit.parse(files[STUDY_TOML].decode())
    study["name"] = "New study"
    study["description"] = "The fleet and all prices are those of the example, not your own."
    study["timezone"] = zone
    study["demand"]["history"] = HISTORY_FOLDER
    study["demand"]["history"].comment("Every download in this folder, the newest winning.")
    study["demand"].update({"area": area} if area else {})
    study["demand"].update({"quantity": quantity} if quantity != "load" else {})
    if zone != _EXAMPLE_ZONE:
        study.pop("holidays", None)
    files[STUDY_TOML] = tomlkit.dumps(study).encode()
    advice = _advice(record, EXAMPLES[example].load_mw, zone, timezone is not None)
    return files, [*record.notes, *record.warnings, *advice]


def _name_in_folder(path: Path) -> str:
    """The file's own name, unless the folder would take it for clutter."""
    is_skipped = is_system_file(path.name) or reason_to_skip(path)
    return f"load {path.name}.csv" if is_skipped else path.name


def _advice(record: LoadRecord, suits_mw: float, zone: str, chosen: bool) -> list[str]:
    advice = ["The fleet is the example's. Replace its tables and series with your own."]
    loads = record.forecast.values
    if loads.size and not 0.7 < (load := float(np.median(loads))) / suits_mw < 1.4:
        advice.append(
            f"It suits a load of about {suits_mw:,.0f} MW, and yours is about {load:,.0f} MW. "
            "Until you replace it, expect a plan with a large shortfall or surplus."
        )
    if not chosen:
        advice.append(f"The study plans days in the time zone {zone}. Change that if it is wrong.")
    if zone == _EXAMPLE_ZONE:
        return [*advice, "It uses Germany's holidays. Change holidays if that is wrong."]
    return [*advice, 'Add your country\'s holidays to the study, as in holidays = "FR".']
