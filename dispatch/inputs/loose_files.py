"""History files that are named on the command line, with no study around them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dispatch.errors import InputError, Problem
from dispatch.inputs.folders import in_folder, names_folder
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
    folder: str = "",
) -> tuple[list[InputFile], LoadRecord]:
    """`names` may be patterns, which not every shell expands. `reading` holds `FileSettings`.

    With a `folder`, the files are read as they will be once they lie in it.
    """
    try:
        FileSettings.model_validate({**reading, "timezone": timezone})
    except ValidationError as error:
        problems = [
            Problem(message, remedy, key=f"--{path[0]}".replace("_", "-"))
            for path, message, remedy in faults(FileSettings, error)
        ]
        raise InputError(*problems) from None
    locator = Locator(Path(), {"*": FileSettings(**reading)}, {})
    found = locator.find(map(_with_closing_slash, names), "", "")
    files = [replace(file, in_study=False) for file in found]
    if folder:
        files = [in_folder(file, folder) for file in files]
    record = read_load(files, timezone=timezone, area=area, quantity=quantity)
    return files, replace(record, notes=(*record.notes, *locator.notes))


def _with_closing_slash(name: str) -> str:
    is_folder = name and os.path.isdir(name)  # noqa: PTH112  It never raises, as Path's may.
    return f"{name}/" if is_folder and not names_folder(name) else name
