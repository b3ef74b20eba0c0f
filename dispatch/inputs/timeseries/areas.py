"""One area out of a file that holds several, whether by rows or by columns."""

import re
from collections.abc import Sequence

import numpy as np

from dispatch.errors import InputError, suggest
from dispatch.inputs.timeseries.headers import fitting_columns
from dispatch.inputs.timeseries.vocabulary import Source
from dispatch.tables import InputFile, Table
from dispatch.tables.words import plain, quoted

_KIND_OF_AREA = re.compile(r"\b(?:bzn|cty|cta|ca|bz|mba)\b")


def select_rows(table: Table, source: Source, area: str | None) -> tuple[Table, str | None]:
    """The rows of one area, and the file's name for it."""
    columns = [table.column(name).distinct() for name in fitting_columns(table, source.areas)]
    columns = [(names, which) for names, which in columns if any(names)]
    if not columns:
        return table, None
    for names, which in columns:
        if found := matching_areas(list(filter(None, names)), area):
            if set(found) != set(names) - {""}:  # a lone area may be named in the first row only
                table = table.select(np.isin(which, [names.index(name) for name in found]))
            return best_version(table, source), found[0]
    raise no_such_area(table.file, list(filter(None, columns[0][0])), area)


def matching_areas(names: Sequence[str], area: str | None) -> list[str]:
    """The names that fit an area. If no area is given, the file must hold only one."""
    if area is None:
        return list(names) if len(set(map(_without_spaces, names))) == 1 else []
    exact = [name for name in names if _without_spaces(name) == _without_spaces(area)]
    return exact or [name for name in names if same_area(name, area)]


def same_area(one: str, other: str) -> bool:
    """Whether two names mean one area, as `BZN|DK1` and `DK_1`, or `Sweden (SE)` and `SE`, do."""
    return not _aliases(one).isdisjoint(_aliases(other))


def no_such_area(file: InputFile, names: Sequence[str], area: str | None) -> InputError:
    names = sorted(names)
    if area is not None:
        return file.error(f"The file has no area {quoted(area)}.", suggest(area, names))
    shown = ", ".join(name[:40] for name in names[:20]) + (", …" if len(names) > 20 else "")
    return file.error(
        f"The file holds {len(names)} areas: {shown}.",
        f'Pick one with area = "{names[0]}" under [demand], or with --area.',
    )


def _without_spaces(name: str) -> str:
    return plain(name).replace(" ", "")


def _aliases(name: str) -> set[str]:
    parts = [name, *re.split(r"[()]", name)]
    return {_without_spaces(_KIND_OF_AREA.sub("", plain(part))) for part in parts} - {""}


def best_version(table: Table, source: Source) -> Table:
    """Where a source gives each time in several versions, the rows of the one it ranks first."""
    for pattern, ranking in source.prefer.items():
        for column in fitting_columns(table, (pattern,)):
            versions, which = table.column(column).distinct()
            for wanted in ranking:
                if found := [at for at, version in enumerate(versions) if wanted in version]:
                    table = table.select(np.isin(which, found))
                    break
    return table
