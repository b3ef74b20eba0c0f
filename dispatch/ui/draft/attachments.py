"""The files that a study names, each with the settings by which it is read."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from itertools import count
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

from dispatch.inputs.folders import name_order
from dispatch.inputs.overrides import key_path
from dispatch.inputs.setting_keys import Key, listed, names_files
from dispatch.inputs.workbook.layout import could_be_sheet
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of, with_setting, written

_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*\[\]]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_LONGEST_NAME_BYTES = 150


@dataclass(frozen=True)
class Attachment:
    name: str
    content: bytes = field(repr=False)
    reading: Mapping[str, Any] = field(default_factory=dict)


def safe_name(name: str) -> str:
    """A file's own name: no folder, no pattern, and nothing that any system refuses."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    short = last.encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    plain = _UNSAFE.sub("_", short).strip(". ") or "file"
    return f"_{plain}" if _DEVICE.match(plain) else plain


def free_name(name: str, taken: Collection[str]) -> str:
    """Letter case does not set names apart, and a folder's name is taken too."""
    paths = [PurePosixPath(other.casefold()) for other in (*taken, STUDY, SCENARIOS)]
    used = {str(part) for path in paths for part in (path, *path.parents)}
    path = PurePosixPath(name)
    choices = (str(path.with_stem(f"{path.stem}-{n}")) if n > 1 else name for n in count(1))
    return next(choice for choice in choices if choice.casefold() not in used)


def file_slots(document: Any) -> Iterator[tuple[Key, Any, str]]:
    """Each key of a study or a scenario file that names files, with its table and its entry."""

    def walk(table: Any, prefix: str) -> Iterator[tuple[Key, Any, str]]:
        for entry in list(table) if isinstance(table, dict) else ():
            if names_files(key := key_path(prefix + entry)):
                yield key, table, entry
            else:
                yield from walk(table[entry], f"{prefix}{entry}.")

    scenarios = document.get("scenario")
    tables = scenarios if isinstance(scenarios, list) else []
    for table in (
        document,
        document.get("sweep"),
        *(s.get("set") for s in tables if isinstance(s, dict)),
    ):
        yield from walk(table, "")


def matching(files: Files, value: Any) -> list[str]:
    """The draft's files that a name, a pattern, a folder or a list of them stands for."""
    if isinstance(value, list):
        return list(dict.fromkeys(name for item in value for name in matching(files, item)))
    if not isinstance(value, str):
        return []
    if value in files:
        return [value]
    if value.endswith("/"):
        return sorted((name for name in files if folder_of(name) == value), key=name_order)
    depth = value.count("/")
    return sorted(
        name
        for name in files
        if name not in (STUDY, SCENARIOS)
        and ("**" in value or name.count("/") == depth)
        and fnmatch(name, value.replace("**/", "*"))
    )


def names_at(files: Files, key: Key) -> list[str]:
    return matching(files, written(files, key))


def folder_of(name: str) -> str:
    """With its closing slash, as a study names a folder."""
    return name[: name.rfind("/") + 1]


def folders_at(files: Files, key: Key) -> list[str]:
    """The folders of which a key reads every file."""
    return _folders_among(written(files, key))


def used_folders(files: Files) -> list[str]:
    """The folders that the study and its scenarios name, within the study's own."""
    documents = (content_of(files, name) or {} for name in (STUDY, SCENARIOS))
    slots = (slot for document in documents for slot in file_slots(document))
    return list(dict.fromkeys(f for _, table, entry in slots for f in _folders_among(table[entry])))


def _folders_among(value: Any) -> list[str]:
    names = (item for item in listed(value) if isinstance(item, str))
    return [name for name in names if name.endswith("/") and is_inside(name)]


def is_inside(name: str) -> bool:
    path = PureWindowsPath(name)  # it knows both kinds of slash, and drives
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def used_names(
    files: Files, apart_from: Key = (), by: Sequence[str] = (STUDY, SCENARIOS)
) -> set[str]:
    """The files that the study and its scenarios name."""
    return {
        name
        for source in by
        for key, table, entry in file_slots(content_of(files, source) or {})
        if (source, key) != (STUDY, apart_from)
        for name in matching(files, table[entry])
    }


def reading_of(files: Files, name: str) -> dict[str, Any]:
    """All entries under [files] that fit, the later ones winning."""
    entries = reading_entries(files)
    return {k: v for p in entries if fits(p, name) for k, v in entries[p].items()}


def attached(files: Files, key: Key) -> list[Attachment]:
    return [Attachment(name, files[name], reading_of(files, name)) for name in names_at(files, key)]


def attach(files: Files, key: Key, attachments: Sequence[Attachment]) -> Files:
    """Make these the files of a key. One that another key uses, such as a workbook, is kept.

    A sheet of the study's own workbook changes in place, also for the scenarios that name it.
    A key that names a folder goes on naming it, and new files go into it.
    """
    folders = folders_at(files, key)
    if folders:
        attachments = _new_ones_into(folders[-1], files, key, attachments)
    others = used_names(files, apart_from=key)
    dropped = set(names_at(files, key)) - others
    others -= set(filter(could_be_sheet, others)) - used_names(files, key, by=[STUDY])
    result = {name: content for name, content in files.items() if name not in dropped}
    placed: dict[str, Attachment] = {}
    for attachment in attachments:
        shared = attachment.name in others and files[attachment.name] == attachment.content
        name = attachment.name if shared else free_name(attachment.name, {*others, *placed})
        result[name], placed[name] = attachment.content, attachment
    whole = [folder for folder in folders if placed.keys() >= set(matching(result, folder))]
    names = list(dict.fromkeys(folder_of(n) if folder_of(n) in whole else n for n in placed))
    changed = with_setting(result, key, names[0] if len(names) == 1 else names or None)
    for name, attachment in placed.items():
        changed = with_reading(changed, name, attachment.reading)
    return without_readings(changed, dropped)


def _new_ones_into(
    folder: str, files: Files, key: Key, attachments: Sequence[Attachment]
) -> list[Attachment]:
    """Each is read as the folder's patterns under [files] say, as if it had been put there."""
    present, result = names_at(files, key), []
    for file in attachments:
        if file.name in present or folder_of(file.name):
            result.append(file)
        else:
            name = folder + file.name
            reading = {**reading_of(files, name), **file.reading}
            result.append(replace(file, name=name, reading=reading))
    return result


def with_reading(files: Files, name: str, reading: Mapping[str, Any]) -> Files:
    if reading_of(files, name) == reading:
        return files
    files = with_setting(files, ("files", name), None)  # to come last, where it wins
    for option, value in reading.items():
        files = with_setting(files, ("files", name, option), value)
    return files


def without_readings(files: Files, gone: Collection[str]) -> Files:
    """Remove the entries under [files] that only these files needed."""
    used = used_names(files, by=[STUDY])
    for pattern in reading_entries(files):
        if any(fits(pattern, name) for name in gone) and not any(fits(pattern, n) for n in used):
            files = with_setting(files, ("files", pattern), None)
    return files


def reading_entries(files: Files) -> dict[str, dict[str, Any]]:
    entries = written(files, ("files",))
    items = entries.items() if isinstance(entries, dict) else ()
    return {pattern: entry for pattern, entry in items if isinstance(entry, dict)}


def fits(pattern: str, name: str) -> bool:
    return any(pattern == n or fnmatch(n, pattern) for n in (name, PurePosixPath(name).name))
