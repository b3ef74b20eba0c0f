"""Bring a study to the latest format, wherever that changes none of its numbers."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from dispatch.errors import InputError
from dispatch.inputs.schema import LATEST_FORMAT
from dispatch.inputs.setting_keys import listed
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import file_slots
from dispatch.ui.draft.document import SCENARIOS, Files, content_of, with_setting

FORMAT = ("format",)


def in_latest_format(files: Files) -> Files:
    return with_setting(files, FORMAT, LATEST_FORMAT)


def depends_on_format(files: Files, load: Callable[[Mapping[str, Any]], Study]) -> bool:
    """Whether the latest format might read the study, or a table of its scenarios, differently.

    The loader warns of each column and unit that the study's own format leaves unread, so equal
    warnings in both formats show that there is none.
    """
    try:
        return any(
            set(load(changes).warnings) != set(load({**changes, "format": LATEST_FORMAT}).warnings)
            for changes in _tables_to_try(files)
        )
    except InputError:
        return True


def _tables_to_try(files: Files) -> Iterator[dict[str, Any]]:
    yield {}
    for key, table, entry in file_slots(content_of(files, SCENARIOS) or {}):
        if key[0] == "fleet":
            yield from ({".".join(key): name} for name in listed(table[entry]))
