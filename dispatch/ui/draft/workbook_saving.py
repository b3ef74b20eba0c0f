"""Write what has changed in a draft back into the workbook that it was opened from."""

from dataclasses import dataclass

from dispatch.errors import InputError, Problem
from dispatch.inputs.workbook.name_lists import PLANT_LIST
from dispatch.inputs.workbook.zone_list import as_rows
from dispatch.tables.workbook_edits import edit_workbook
from dispatch.ui.draft.attachments import used_names
from dispatch.ui.draft.document import SCENARIOS, STUDY, Files, content_of
from dispatch.ui.draft.folder import Draft
from dispatch.ui.draft.workbook import OpenedWorkbook
from dispatch.ui.draft.workbook_writer import WorkbookWriter
from dispatch.wording import listing, named


@dataclass(frozen=True)
class SavedWorkbook:
    files: Files
    """The files that stay outside the workbook, the scenarios, and last the workbook."""
    remarks: list[str]
    """What the planner should know before saving, above all what is not kept."""


def saved_workbook(
    draft: Draft, book: OpenedWorkbook, files: Files, over_another: bool
) -> SavedWorkbook:
    """`files` are the draft's, perhaps with other paths to those that lie outside its folder.

    `over_another` says that the result would replace a workbook with other content than `book`.
    """
    if (content := content_of(files)) is None:
        raise InputError(Problem("The settings are not valid TOML.", "Mend them first.", STUDY))
    writer = WorkbookWriter(draft, book, files, as_rows(content))
    edits = {sheet: cells for sheet, cells in writer.edits().items() if cells}
    data, remarks = book.path.read_bytes(), []
    if book.is_converted:
        remarks.append(
            f"The workbook is saved as {book.path.name}, with the values of all of its sheets. "
            "Formulas and formatting are kept only in a workbook that is xlsx already."
        )
    if edits:
        edited = edit_workbook(data, edits)
        data = edited.data
        remarks.append(
            f"The {book.path.name} in that folder is not the one that you opened. Saving replaces "
            f"all of it by the one that you opened, with your changes on {named(edits, 20)}."
            if over_another
            else f"Only cells on these sheets change: {named(edits, 20)}."
        )
        remarks += writer.remarks
        remarks += [
            f"On '{sheet}', values replace the formulas in {listing(cells)}."
            for sheet, cells in edited.lost_formulas.items()
        ]
        if edited.with_formulas - {PLANT_LIST}:
            remarks.append(
                "Other formulas stay, with their last results. If one depends on a cell that you "
                "changed here, open and save the workbook in Excel to bring it up to date."
            )
    outside = [
        n for n in used_names(files, by=[SCENARIOS]) | writer.outside if not book.sheet_of(n)
    ]
    kept = {name: files[name] for name in (*sorted(outside), SCENARIOS) if name in files}
    return SavedWorkbook({**kept, book.path.name: data}, remarks)
