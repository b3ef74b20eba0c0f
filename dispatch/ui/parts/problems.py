"""Which of a study's problems and remarks belong to which of its tables."""

from collections.abc import Iterable
from functools import partial

from dispatch.errors import InputError, Problem
from dispatch.fleet.kinds import TABLES
from dispatch.inputs.series import AXES
from dispatch.inputs.setting_keys import LOAD_KEYS, Key, for_all_zones
from dispatch.inputs.timeseries.load_file import read_load_table
from dispatch.tables import InputFile, read_table
from dispatch.ui.draft.attachments import names_at, used_names
from dispatch.ui.draft.document import STUDY
from dispatch.ui.state import PageState


def problems_of(page: PageState, key: Key) -> list[Problem]:
    """Those at a key that names files, and in the tables that it reads from them."""
    names = names_at(page.draft.files, key)
    return [
        problem
        for problem in page.problems
        if problem.key == ".".join(key) or any(_is_in(page, key, name, problem) for name in names)
    ]


def remarks_on(page: PageState, key: Key, name: str, remarks: Iterable[str]) -> list[str]:
    """The warnings or notes that name a key's file, but not those on another sheet of it."""
    about = [remark for remark in remarks if name in remark]
    if not about or (own := _own_sheet(page, key, name)) is None:
        return about
    return [remark for remark in about if f"{name}, sheet" not in remark or f"'{own}'" in remark]


def _is_in(page: PageState, key: Key, name: str, problem: Problem) -> bool:
    """Joined files are named together, as "a, b" or "a and 3 more files", and so are sheets."""
    files = f", {problem.file}, "
    if f", {name}, " not in files and not files.startswith(f", {name} and "):
        return False
    own = _own_sheet(page, key, name)
    if isinstance(own, InputError):
        return problem in own.problems
    return own is None or f", {own}, " in f", {problem.sheet}, "


def _own_sheet(page: PageState, key: Key, name: str) -> str | InputError | None:
    """The sheet that a key reads from a workbook that other keys read too, or why it cannot."""
    files = page.draft.files
    if name not in used_names(files, apart_from=key, by=[STUDY]):
        return None
    read = partial(_read_sheet_name, page.draft.input_file(name, key), key)
    return page.memo(f"sheet of {name} for {key}", files, read)


def _read_sheet_name(file: InputFile, key: Key) -> str | InputError | None:
    try:
        if for_all_zones(key) in LOAD_KEYS:
            return read_load_table(file).file.sheet
        kind = TABLES.get(key[-1])
        headers = [column.name for column in kind.columns] if kind else AXES
        return read_table(file, headers).file.sheet
    except InputError as error:
        return error
