"""Open a study's workbook as the files of a draft.

Its settings and fuels become the draft's study file. Each sheet that holds a table becomes a file
of the sheet's name, which is the whole workbook until that table is edited. So the page reads a
sheet exactly as the command line does.
"""

import io
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import tomlkit
import xlsxwriter

from dispatch.inputs.setting_keys import listed, names_files
from dispatch.inputs.workbook.study import WorkbookStudy, read_workbook_study
from dispatch.inputs.workbook.zone_list import as_tables
from dispatch.reporting.places import writing
from dispatch.tables import InputFile
from dispatch.tables.reading import read_bytes
from dispatch.tables.workbook import Workbook, open_workbook
from dispatch.ui.draft.attachments import file_slots, fits
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of


@dataclass(frozen=True)
class OpenedWorkbook:
    """A workbook as it was opened, into which saving writes all that has changed since."""

    study: WorkbookStudy
    original: bytes = field(repr=False)
    path: Path
    """A private copy, always as xlsx. Its name is the one under which it is saved."""
    is_converted: bool
    """Whether the original has another format, of which only the values were kept."""
    outside: frozenset[str] = frozenset()
    """The draft's files that are no sheets, and that the workbook named when it was opened."""

    def sheet_of(self, name: str) -> str | None:
        """The sheet that one of the draft's files stands for."""
        return self.study.sheets.find(name)


def open_workbook_files(root: Path, path: Path, scenarios: Files) -> tuple[Files, OpenedWorkbook]:
    """A faulty study opens too, unless its settings or its fuels cannot be told apart."""
    file = InputFile(path, str(path))
    study, data = read_workbook_study(path, file.label), read_bytes(file)
    study.findings.problems.raise_if_any()
    book = open_workbook(data, file)
    with writing(root):
        copy = Path(tempfile.mkdtemp(dir=root), path.name if book.is_xlsx else f"{path.stem}.xlsx")
        copy.write_bytes(data if book.is_xlsx else _as_xlsx(book, file))
    opened = OpenedWorkbook(study, data, copy, not book.is_xlsx)
    return with_named_sheets({**scenarios, STUDY: _study_file(study)}, opened), opened


def with_named_sheets(files: Files, book: OpenedWorkbook) -> Files:
    """Add a file for each sheet that the study or its scenarios name, if it has none yet."""
    names = (
        name
        for source in (STUDY, SCENARIOS)
        for _, table, entry in file_slots(content_of(files, source) or {})
        for name in listed(table[entry])
    )
    return {n: book.original for n in names if isinstance(n, str) and book.sheet_of(n)} | dict(
        files
    )


def _study_file(study: WorkbookStudy) -> bytes:
    """How the workbook as a whole is to be read is said again for each sheet."""
    named = (listed(value) for key, value in study.values.items() if names_files(key))
    sheets = [name for names in named for name in names if name in study.sheets.names]
    name = study.sheets.path.name
    whole = [k for k in study.values if len(k) == 3 and k[0] == "files" and fits(k[1], name)]
    each = {("files", sheet, key[2]): study.values[key] for key in whole for sheet in sheets}
    own = {k: v for k, v in study.values.items() if k not in whole or k[1] != name}
    return tomlkit.dumps(as_tables(each | own)).encode()


def _as_xlsx(book: Workbook, file: InputFile) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd hh:mm"}) as new:
        for name in book.names:
            page = new.add_worksheet(name[:31])
            for row, cells in enumerate(book.values(name, file)):
                for column, cell in enumerate(cells):
                    write = page.write_string if cell and isinstance(cell, str) else page.write
                    write(row, column, cell)
    return buffer.getvalue()
