"""The list of commands. Each imports its modules when it runs, so that `--help` is fast."""

import os

import typer

from dispatch import __version__
from dispatch.cli import analyse, daily, importing, page, prepare, replay
from dispatch.cli.terminal import show_failure
from dispatch.errors import DispatchError

app = typer.Typer(
    help="Schedule power plants at the least expected cost, when the forecast will be wrong.",
    epilog="Exit status: 0 done, 2 bad input, 3 infeasible, 4 solver failure.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    prepare.init,
    prepare.check,
    prepare.history,
    importing.import_,
    daily.schedule,
    daily.replan,
    daily.settle,
    daily.fit,
    replay.score,
    replay.backtest,
    analyse.compare,
    analyse.stability,
    analyse.solve,
    page.ui,
):
    app.command(command.__name__.removesuffix("_"))(command)


@app.callback(invoke_without_command=True)
def _root(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        typer.echo(f"dispatch {__version__}")
        raise typer.Exit


def run(arguments: list[str]) -> int:
    """Run one command and give its exit status. A planner never sees a traceback."""
    try:
        app(arguments, prog_name="dispatch")
    except SystemExit as stop:
        return int(stop.code or 0)
    except Exception as error:
        if os.environ.get("DISPATCH_DEBUG"):
            raise
        show_failure(error)
        return error.exit_status if isinstance(error, DispatchError) else 1
    return 0
