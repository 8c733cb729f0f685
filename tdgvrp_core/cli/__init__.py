"""Internal: the command line."""

import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer
from pydantic import ValidationError

from tdgvrp_core.cli.check import check
from tdgvrp_core.cli.compare import compare
from tdgvrp_core.cli.evaluate import evaluate
from tdgvrp_core.cli.learn import learn
from tdgvrp_core.cli.new_plugin import new_plugin
from tdgvrp_core.cli.plugins import plugins
from tdgvrp_core.cli.report import report
from tdgvrp_core.cli.solve import solve
from tdgvrp_core.cli.template import template
from tdgvrp_core.cli.terminal import say
from tdgvrp_core.cli.trade_off import trade_off
from tdgvrp_core.engine.plans.replay import ReplayError
from tdgvrp_core.model.errors import InputError, PluginError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(solve)
app.command()(check)
app.command()(evaluate)
app.command()(learn)
app.command()(compare)
app.command()(trade_off)
app.command()(report)
app.command()(template)
app.command()(plugins)
app.command()(new_plugin)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tdgvrp {version('tdgvrp')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Delivery routes with the least emissions under rush-hour traffic, with a proof."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 given a plan, 1 without one, and 2 for bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show must not lose the plan
    try:
        try:
            app(arguments, prog_name="tdgvrp")
        finally:
            sys.stdout.flush()
    except OSError as error:
        say(f"Error: {error.filename or 'the output cannot be written'}: {error.strerror or error}")
        sys.stdout = io.StringIO()  # or Python would try again as it ends
        sys.exit(2)
    except (InputError, ValidationError) as error:
        say(f"Error: {InputError.from_validation(error) if isinstance(error, ValidationError) else error}")
        sys.exit(2)
    except (PluginError, ReplayError) as error:
        say(f"Error: {error}")
        sys.exit(1)
