"""`tdgvrp solve`."""

import json
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core.cli.flags import OUTPUT, AsJson, Flags, flag, with_flags
from tdgvrp_core.cli.live import solve_live
from tdgvrp_core.cli.loading import load
from tdgvrp_core.cli.outputs import check_outputs, write_outputs
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.summary import print_result
from tdgvrp_core.cli.terminal import console, say

EXAMPLE = "four-villages.txt"


@with_flags
def solve(
    flags: Flags,
    file: Annotated[Path | None, typer.Argument(help="Stops, or a project. Without one, a bundled example.")] = None,
    as_json: AsJson = False,
    output: Annotated[list[Path] | None, flag(OUTPUT, "FILE", "Also save it; the suffix picks the format.")] = None,
) -> None:
    """Find the best plan, and prove it."""
    registry = registry_with_warnings()
    if file is None:
        say("No file was given, so this is the bundled example.")
        file = Path(str(resources.files("tdgvrp_resources.examples") / EXAMPLE))
    instance, settings = load(file, flags, registry)
    check_outputs(output or (), instance, settings, [file], flags, registry)
    outcome = solve_live(instance, settings, registry)
    try:
        if as_json:
            print(json.dumps(outcome.result.model_dump(mode="json"), indent=2))
            for warning in outcome.result.warnings:
                say(warning)
        else:
            print_result(console(), instance, outcome.result)
    finally:  # a closed pipe must not lose the file, nor a full disk the printout
        failure = write_outputs(output or (), instance, outcome.result, registry)
    outcome.exit(failure or int(outcome.result.objective is None))
