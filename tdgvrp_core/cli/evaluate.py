"""`tdgvrp evaluate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core import files
from tdgvrp_core.cli.flags import OUTPUT, SEARCH, AsJson, Flags, flag, with_flags
from tdgvrp_core.cli.live import solve_live
from tdgvrp_core.cli.loading import load
from tdgvrp_core.cli.outputs import check_outputs, write_outputs
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.summary import print_result, print_saving, saving
from tdgvrp_core.cli.terminal import console, say
from tdgvrp_core.engine.evaluate import evaluate as score


@with_flags
def evaluate(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="Stops, or a project.")],
    routes: Annotated[Path, typer.Argument(help="Your routes: a table, a VRPLIB solution or a saved result.")],
    optimise: Annotated[bool, flag(SEARCH, None, "Also solve, to show the saving; for 60 s unless set.")] = True,
    as_json: AsJson = False,
    output: Annotated[list[Path] | None, flag(OUTPUT, "FILE", "Also save your routes' schedule.")] = None,
) -> None:
    """Score your own routes, and see what the best plan saves."""
    registry = registry_with_warnings()
    instance, settings = load(file, flags, registry)
    check_outputs(output or (), instance, settings, [file, routes], flags, registry)
    given, notes = files.routes_and_notes(routes, instance, None, registry)
    own = score(instance.replace(notes=(*instance.notes, *notes)), given, settings, registry=registry)
    failure = write_outputs(output or (), instance, own, registry)
    if not as_json:
        print_result(console(), instance, own)
    limited = settings.replace(time_limit=settings.time_limit or 60)
    outcome = solve_live(instance, limited, registry) if optimise else None
    best = outcome and outcome.result
    if as_json:
        saved = saving(own.totals, best.totals) if own.totals and best and best.totals else None
        both = {"own": own.model_dump(mode="json"), "optimised": best and best.model_dump(mode="json")}
        print(json.dumps(both | {"saving": saved}, indent=2))
        for warning in own.warnings:
            say(warning)
    elif best:
        print_saving(console(), instance, own, best)
    if outcome:
        outcome.exit(failure)
    raise typer.Exit(failure)
