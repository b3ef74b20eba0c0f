"""History files that are named on the command line, with no study around them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dispatch.errors import InputError, Problem
from dispatch.inputs.locate import Locator
from dispatch.inputs.timeseries import LoadRecord, read_load
from dispatch.inputs.timeseries.columns import Quantity
from dispatch.inputs.toml_file import faults
from dispatch.tables import InputFile
from dispatch.tables.settings import FileSettings


def read_loose_history(
    names: Sequence[str],
    timezone: str | None,
    area: str | None,
    quantity: Quantity,
    reading: Mapping[str, Any],
) -> tuple[list[InputFile], LoadRecord]:
    """`names` may be patterns, which not every shell expands. `reading` holds `FileSettings`."""
    try:
        FileSettings.model_validate({**reading, "timezone": timezone})
    except ValidationError as error:
        problems = [
            Problem(message, remedy, key=f"--{path[0]}".replace("_", "-"))
            for path, message, remedy in faults(FileSettings, error)
        ]
        raise InputError(*problems) from None
    found = Locator(Path(), {"*": FileSettings(**reading)}, {}).find(names, "", "")
    files = [replace(file, in_study=False) for file in found]
    return files, read_load(files, timezone=timezone, area=area, quantity=quantity)
