"""Change a draft's history, or a zone's, and keep the study's description in step with it."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from dispatch.inputs.bundled import EXAMPLES
from dispatch.inputs.setting_keys import FORECAST, HISTORY, in_zone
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
    safe_name,
)
from dispatch.ui.draft.document import (
    STUDY,
    Files,
    deciding_key,
    with_setting,
    written,
    zone_names,
)

SYNTHETIC_FILE = "synthetic-history.csv"
_SYNTHETIC_NAME = re.compile(r"synthetic-history(-.*)?\.csv")
_DESCRIPTION, _MODEL = ("description",), ("estimator", "model")
_EXAMPLE_FLEET = "The fleet and its prices began as the example's, whose costs are assumptions."


def is_synthetic(files: Files) -> bool:
    """Whether any history of the study is."""
    return any(_samples(files, zone) for zone in ("", *zone_names(files)))


def file_for(name: str, zone: str) -> str:
    """The name of a file that the page makes, with the zone's name in it."""
    path = PurePosixPath(name)
    return f"{path.stem}-{safe_name(zone.replace('/', '_'))}{path.suffix}" if zone else name


def with_history(
    files: Files, history: Sequence[Attachment], folders: Sequence[str] = (), zone: str = ""
) -> Files:
    """`folders` are those of the saved study. A history that starts afresh goes back into them."""
    key, samples = in_zone(HISTORY, zone), _samples(files, zone)
    kept = {file.name for file in history if files.get(file.name) == file.content}
    if not kept:
        files = _without_examples_description(files)
        if vacant := [folder for folder in folders if not matching(files, folder)]:
            files = with_setting(attach(files, key, []), key, vacant[-1])
    files = attach(files, key, history)
    if samples and kept.isdisjoint(samples):
        files = without_label(files, zone)
        files = files if is_synthetic(files) else with_setting(files, _MODEL, None)
    return files


def with_synthetic_history(
    files: Files, recipe: Recipe, day: dt.date, settings: Settings, zone: str = ""
) -> Files:
    """Draw a sample as the history, and say so in the description, which every report prints."""
    key = in_zone(HISTORY, zone)
    table = draw_history(recipe, day, settings.timezone, settings.step_minutes)
    if not names_at(files, deciding_key(files, in_zone(FORECAST, zone))):
        files = _history_as_forecast(files, zone)  # the history will hold errors only
    if folders_at(files, key):  # a sample does not belong among the downloads
        files = attach(files, key, [])
    content = table_bytes("history", table.round({"residual_mw": 3}), "csv")
    files = attach(files, key, [Attachment(file_for(SYNTHETIC_FILE, zone), content)])
    files = without_label(files, zone)
    files = _described(files, f"{_label(zone)}{recipe}. {_description(files)}")
    # Independent draws leave the conditional model nothing to learn.
    return with_setting(files, _MODEL, "static")


def without_label(files: Files, zone: str) -> Files:
    """Take the sentence on a zone's synthetic history out of the description."""
    sentence = rf"{re.escape(_label(zone))}.*?\.( |$)"
    return _described(files, re.sub(sentence, "", _description(files)))


def with_label_moved(files: Files, old: str, new: str) -> Files:
    """For a history that passes from one zone's name to another."""
    return _described(files, _description(files).replace(_label(old), _label(new)))


def _samples(files: Files, zone: str) -> list[str]:
    return list(filter(_SYNTHETIC_NAME.fullmatch, names_at(files, in_zone(HISTORY, zone))))


def _history_as_forecast(files: Files, zone: str) -> Files:
    history, forecast = deciding_key(files, in_zone(HISTORY, zone)), in_zone(FORECAST, zone)
    if folders_at(files, history):
        return with_setting(files, forecast, written(files, history))
    return attach(files, forecast, attached(files, history))


def _without_examples_description(files: Files) -> Files:
    """It speaks of the example's history."""
    text = _description(files)
    for example in EXAMPLES.values():
        text = text.replace(_description({STUDY: example.study.read_bytes()}), _EXAMPLE_FLEET)
    return _described(files, text)


def _label(zone: str) -> str:
    return f"The history of {zone} is synthetic: " if zone else "The history is synthetic: "


def _description(files: Files) -> str:
    return str(written(files, _DESCRIPTION) or "")


def _described(files: Files, text: str) -> Files:
    if text == _description(files):
        return files
    return with_setting(files, _DESCRIPTION, text.strip() or None)
