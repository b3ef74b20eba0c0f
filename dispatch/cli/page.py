"""The command that opens the planner's page: `ui`."""

from importlib.util import find_spec
from typing import Annotated

from typer import Option

from dispatch.cli import options as o
from dispatch.cli.terminal import say
from dispatch.errors import InputError, Problem


def ui(
    study: o.StudyFile = None,
    port: Annotated[
        int | None,
        Option(metavar="N", min=0, max=65535, help="Default: the first free one from 8501."),
    ] = None,
    changes: o.Changes = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the planner's page, for this computer only."""
    import threading
    import webbrowser

    if find_spec("streamlit") is None:
        remedy = 'In the project\'s folder, run: pip install ".[ui]"'
        raise InputError(Problem("The page needs the extra 'ui', which is not installed.", remedy))
    from dispatch.ui.server import serve

    def announce(address: str) -> None:
        say(f"The page is at {address}", "bold")
        say("It has no login. Ctrl-C ends it, and discards what was not saved.")
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(study, o.overrides_of(changes), port, announce)
