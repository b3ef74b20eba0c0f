"""Write what `--set` or a scenario changes into the files themselves."""

import copy
import shutil
from pathlib import Path

from dispatch.fleet.kinds import TABLES
from dispatch.inputs.overrides import apply_setting, is_row_key, key_path
from dispatch.inputs.schema import LATEST_FORMAT, StudySettings
from dispatch.inputs.setting_keys import SERIES
from dispatch.inputs.sheets import Cell, Sheet, read_fleet_sheet
from dispatch.inputs.targets import Targets
from dispatch.system.settings import Settings
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import names_at
from dispatch.ui.draft.document import Files, content_of, with_setting
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.formats import in_latest_format
from dispatch.ui.draft.gather import gather
from dispatch.ui.draft.tables import blank_sheet, with_fleet_sheet
from dispatch.ui.draft.timed import read_series_sheet, without_series
from dispatch.ui.draft.workbook import with_named_sheets


def files_for(wanted: Study, draft: Draft) -> Files:
    """The draft's files, edited until they say by themselves what `wanted` says with overrides."""
    files = _with_settings(draft.files, wanted)
    if wanted.settings.format == LATEST_FORMAT:  # an override may have switched it on
        files = in_latest_format(files)
    if draft.origin:
        files = gather(files, draft.origin, draft.disk_record)
    if book := draft.workbook:
        files = with_named_sheets(files, book)
    files = gather(files, Path())
    scratch = Draft(draft.folder.parent, files)  # tables are read from disk
    try:
        return _without_replaced_series(_with_cells(scratch, wanted), scratch, wanted)
    finally:
        shutil.rmtree(scratch.folder, ignore_errors=True)


def _with_settings(files: Files, wanted: Study) -> Files:
    for text, value in wanted.overrides.items():
        if not is_row_key(key := key_path(text)):
            content = copy.deepcopy(content_of(files) or {})
            apply_setting(StudySettings, content, key, value)
            for part in key[:-1]:
                content = content[part]
            files = with_setting(files, key, content.get(key[-1]))
    return files


def _with_cells(draft: Draft, wanted: Study) -> Files:
    files = draft.files
    for kind, records in wanted.tables.items():
        edits: dict[int, dict[str, Cell]] = {}
        for row, column in records.overridden:
            cells = records.texts.get(column) or records.numbers[column].tolist()
            edits.setdefault(row, {})[column] = cells[row]
        if edits:
            sheet = _sheet(draft, kind, wanted.settings)
            rows = {row: sheet.as_written(cells) for row, cells in edits.items()}
            files = with_fleet_sheet(files, kind, sheet.edited({"edited_rows": rows}))
    return files


def _sheet(draft: Draft, kind: str, settings: Settings) -> Sheet:
    """As the study's own format reads it. The buses that stand for zones have no file."""
    if not (names := names_at(draft.files, ("fleet", kind))):
        return blank_sheet(kind, settings)
    file = draft.input_file(names[0], ("fleet", kind))
    return read_fleet_sheet(file, kind, TABLES[kind].columns, settings, settings.format)


def _without_replaced_series(files: Files, draft: Draft, wanted: Study) -> Files:
    """An override replaces a series too, which a value in a table does not."""
    targets = Targets(wanted)
    for header in wanted.settings.series:
        if targets.series(header).key not in wanted.series:
            files = with_setting(files, ("series", header), None)
    for name in names_at(files, SERIES):
        sheet = read_series_sheet(draft.input_file(name, SERIES))
        headers = [column.name for column in sheet.columns if column.kind != "text"]
        if replaced := [h for h in headers if targets.series(h).key not in wanted.series]:
            files = without_series(files, name, sheet, replaced)
    return files
