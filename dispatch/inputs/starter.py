"""The files of a new study: the example, or its fleet on the user's own history.

Unlike the example, a new study has `stay_within` on, since few planners may be out of balance on
purpose.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import tomlkit

from dispatch.errors import InputError, Problem
from dispatch.inputs.bundled import EXAMPLE_DATA, EXAMPLE_SCENARIOS, EXAMPLE_STUDY
from dispatch.inputs.loose_files import read_loose_history
from dispatch.inputs.timeseries import LoadRecord
from dispatch.inputs.timeseries.columns import Quantity

_EXAMPLE_ZONE = "Europe/Berlin"
_EXAMPLE_LOAD_MW = 11_000


def example_files() -> dict[str, bytes]:
    study = EXAMPLE_STUDY.read_text("utf-8").replace("../data/example/", "")
    study = study.replace("# stay_within = 0.9", "stay_within = 0.9  ")
    files = {"study.toml": study.encode(), "scenarios.toml": EXAMPLE_SCENARIOS.read_bytes()}
    return files | {path.name: path.read_bytes() for path in sorted(EXAMPLE_DATA.glob("*.csv"))}


def own_history_files(
    names: Sequence[str], timezone: str | None, area: str | None, quantity: Quantity
) -> tuple[dict[str, bytes], list[str]]:
    """The files, with the history copied in as it is, and what the user should know about them."""
    inputs, record = read_loose_history(names, timezone, area, quantity, {})
    files = example_files()
    del files["history.csv"]
    copies = [f"history/{file.path.name}" for file in inputs]
    if len(set(copies)) < len(copies):
        raise InputError(Problem("Two history files have the same name.", "Rename one of them."))
    files |= {copy: file.path.read_bytes() for copy, file in zip(copies, inputs, strict=True)}

    zone = timezone or record.timezone or "UTC"
    study: Any = tomlkit.parse(files["study.toml"].decode())
    study["name"] = "New study"
    study["description"] = "The fleet and all prices are those of the example, not your own."
    study["timezone"] = zone
    study["demand"]["history"] = tomlkit.item(copies).multiline(True)
    study["demand"].update({"area": area} if area else {})
    study["demand"].update({"quantity": quantity} if quantity != "load" else {})
    if zone != _EXAMPLE_ZONE:
        del study["holidays"]
    files["study.toml"] = tomlkit.dumps(study).encode()
    return files, [*record.notes, *record.warnings, *_advice(record, zone, timezone is not None)]


def _advice(record: LoadRecord, zone: str, chosen: bool) -> list[str]:
    advice = ["The fleet is the example's. Replace its tables with your own plants."]
    loads = record.forecast.values
    if loads.size and not 0.7 < (load := float(np.median(loads))) / _EXAMPLE_LOAD_MW < 1.4:
        advice.append(
            f"It suits a load of about {_EXAMPLE_LOAD_MW:,} MW, and yours is about {load:,.0f} MW. "
            "Until you replace it, expect a plan with a large shortfall or surplus."
        )
    if not chosen:
        advice.append(f"The study plans days in the time zone {zone}. Change that if it is wrong.")
    if zone == _EXAMPLE_ZONE:
        return [*advice, "It uses Germany's holidays. Change holidays if that is wrong."]
    return [*advice, 'Add your country\'s holidays to the study, as in holidays = "FR".']
