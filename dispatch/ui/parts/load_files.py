"""What there is to say about the files of a history or a forecast."""

import re

from dispatch.inputs.setting_keys import Key, zone_of
from dispatch.system.study import Study
from dispatch.ui.draft.attachments import folders_at, names_at
from dispatch.ui.draft.document import deciding_key, zone_names
from dispatch.ui.parts.problems import remarks_on
from dispatch.ui.parts.text import notice, say
from dispatch.ui.state import PageState
from dispatch.wording import listing


def tell_of_sharing(page: PageState, key: Key) -> None:
    """Say where the files for all zones stand in for a zone's own."""
    files, zone = page.draft.files, zone_of(key)
    if not zone and zone_names(files):
        text = (
            f"Files here serve every zone that has no {key[-1]} of its own. Give each such zone "
            "its area in them, or its share of them as its scale under Adjustments."
        )
        say(text, "note")
    elif (shared := deciding_key(files, key)) != key and (names := names_at(files, shared)):
        notice("info", [f"{zone} has no {key[-1]} of its own, so it reads {listing(names)}."])


def show_warnings(page: PageState, study: Study, key: Key) -> None:
    names = names_at(page.draft.files, key)
    warnings = (w for name in names for w in remarks_on(page, key, name, study.warnings))
    notice("warning", dict.fromkeys(warnings))


def show_notes(page: PageState, study: Study, key: Key) -> None:
    for name in (*folders_at(page.draft.files, key), *names_at(page.draft.files, key)):
        place = re.compile(rf"{re.escape(name)}(, sheet '.*?')?: ")
        notes = [note for note in remarks_on(page, key, name, study.notes) if place.match(note)]
        if notes:
            say(f"{name}: {' '.join(dict.fromkeys(place.sub('', note, 1) for note in notes))}")
