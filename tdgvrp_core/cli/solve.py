"""`tdgvrp solve`."""

import json
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core import files
from tdgvrp_core.cli.flags import OUTPUT, AsJson, Flags, flag, with_flags
from tdgvrp_core.cli.live import solve_live
from tdgvrp_core.cli.loading import check_output, load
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
    for path in output or ():
        check_output(path, instance, [file, flags.fleet, flags.matrix], registry)
    outcome = solve_live(instance, settings, registry)
    try:
        if as_json:
            print(json.dumps(outcome.result.model_dump(mode="json"), indent=2))
        else:
            print_result(console(), instance, outcome.result)
    finally:  # a closed pipe must not lose the file, nor a full disk the printout
        for path in output or ():
            files.write(path, instance, outcome.result, registry=registry)
    outcome.exit(int(outcome.result.objective is None))
