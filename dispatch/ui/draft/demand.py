"""Change a draft's history, and keep the study's description in step with it."""

import datetime as dt
import re
from collections.abc import Sequence

from dispatch.inputs.bundled import EXAMPLES
from dispatch.inputs.setting_keys import FORECAST, HISTORY
from dispatch.inputs.synthetic import Recipe, draw_history
from dispatch.reporting.tables import table_bytes
from dispatch.system.settings import Settings
from dispatch.ui.draft.attachments import (
    Attachment,
    attach,
    attached,
    folders_at,
    matching,
    names_at,
)
from dispatch.ui.draft.document import STUDY, Files, with_setting, written

SYNTHETIC_FILE = "synthetic-history.csv"
_LABEL = "The history is synthetic: "
_LABEL_SENTENCE = re.compile(rf"{_LABEL}.*?\.( |$)")
_EXAMPLE_FLEET = "The fleet and its prices began as the example's, whose costs are assumptions."


def is_synthetic(files: Files) -> bool:
    return SYNTHETIC_FILE in names_at(files, HISTORY)


def with_history(files: Files, history: Sequence[Attachment], folders: Sequence[str] = ()) -> Files:
    """`folders` are those of the saved study. A history that starts afresh goes back into them."""
    kept = {file.name for file in history if files.get(file.name) == file.content}
    if is_synthetic(files) and SYNTHETIC_FILE not in kept:
        files = with_setting(_with_label(files, ""), ("estimator", "model"), None)
    if not kept and (text := written(files, ("description",))):
        # The example's description speaks of the example's history.
        for example in EXAMPLES.values():
            own = written({STUDY: example.study.read_bytes()}, ("description",))
            text = str(text).replace(own, _EXAMPLE_FLEET)
        files = with_setting(files, ("description",), text)
    vacant = [folder for folder in folders if not matching(files, folder)]
    if vacant and not kept:
        files = with_setting(attach(files, HISTORY, []), HISTORY, vacant[-1])
    return attach(files, HISTORY, history)


def with_synthetic_history(files: Files, recipe: Recipe, day: dt.date, settings: Settings) -> Files:
    """Draw a sample as the history, and say so in the description, which every report prints."""
    table = draw_history(recipe, day, settings.timezone, settings.step_minutes)
    if not names_at(files, FORECAST):  # it came from the history, which now holds errors only
        files = _history_as_forecast(files)
    if folders_at(files, HISTORY):  # a sample does not belong among the downloads
        files = attach(files, HISTORY, [])
    content = table_bytes("history", table.round({"residual_mw": 3}), "csv")
    files = attach(files, HISTORY, [Attachment(SYNTHETIC_FILE, content)])
    files = _with_label(files, f"{_LABEL}{recipe}. ")
    # Independent draws leave the conditional model nothing to learn.
    return with_setting(files, ("estimator", "model"), "static")


def _history_as_forecast(files: Files) -> Files:
    if folders_at(files, HISTORY):
        return with_setting(files, FORECAST, written(files, HISTORY))
    return attach(files, FORECAST, attached(files, HISTORY))


def _with_label(files: Files, label: str) -> Files:
    text = str(written(files, ("description",)) or "")
    rest = _LABEL_SENTENCE.sub("", text)
    return with_setting(files, ("description",), (label + rest).strip() or None)
