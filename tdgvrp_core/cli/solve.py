"""`tdgvrp solve`."""

import json
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from tdgvrp_core.cli.flags import OUTPUT, PROBLEM, SEARCH, AsJson, Flags, flag, with_flags
from tdgvrp_core.cli.live import solve_live
from tdgvrp_core.cli.loading import earlier_plan, load
from tdgvrp_core.cli.outputs import check_folder, check_outputs, write_outputs
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.summary import print_result
from tdgvrp_core.cli.terminal import console, say
from tdgvrp_core.cli.values import parse_time
from tdgvrp_core.engine.saving import baseline_for, explained, with_baseline
from tdgvrp_core.files import write_phone_pages
from tdgvrp_core.model.errors import InputError

EXAMPLE = "four-villages.txt"
SAVING = "Also solve for the shortest routes, and state the saving and where it comes from."


@with_flags
def solve(
    flags: Flags,
    file: Annotated[Path | None, typer.Argument(help="Stops, or a project. Without one, a bundled example.")] = None,
    as_json: AsJson = False,
    output: Annotated[list[Path] | None, flag(OUTPUT, "FILE", "Also save it; the suffix picks the format.")] = None,
    phone_pages: Annotated[Path | None, flag(OUTPUT, "FOLDER", "Also save a page for each driver's phone.")] = None,
    saving: Annotated[bool, typer.Option("--saving", rich_help_panel=OUTPUT, help=SAVING)] = False,
    keep: Annotated[Path | None, flag(PROBLEM, "PLAN", "Its stops stay on their vehicles; others are placed.")] = None,
    now: Annotated[str | None, flag(PROBLEM, "HH:MM", "With --keep: plan only the rest of the day, from here.")] = None,
    off_the_road: Annotated[
        list[str] | None, flag(PROBLEM, "NAME", "With --now: a vehicle, driver or 'route 3' that drives no further.")
    ] = None,
    start_from: Annotated[Path | None, flag(SEARCH, "PLAN", "Plan afresh from it, keeping the routes' names.")] = None,
) -> None:
    """Find the best plan, and prove it."""
    registry = registry_with_warnings()
    if file is None:
        say("No file was given, so this is the bundled example.")
        file = Path(str(resources.files("tdgvrp_resources.examples") / EXAMPLE))
    instance, settings = load(file, flags, registry)
    check_outputs(output or (), instance, settings, [file], flags, registry)
    if phone_pages:
        check_folder(phone_pages)
    if keep:
        kept, instance = earlier_plan(keep, instance, registry, with_times=now is not None)
        settings = settings.replace(keep=kept)
    if now is not None or off_the_road:
        time = settings.now if now is None else parse_time(now, instance, "--now")
        settings = settings.replace(now=time, off_the_road=off_the_road or ())
    if saving and settings.now is not None:
        raise InputError("--saving is about a whole day's plan, so it does not go with --now")
    start, instance = earlier_plan(start_from, instance, registry) if start_from else ((), instance)
    outcome = solve_live(instance, settings, registry, start)
    if saving and outcome.result.routes and outcome.result.stopped_by != "cancelled":
        shortest, plan = solve_live(*baseline_for(instance, outcome.result), registry), outcome.result
        outcome = shortest._replace(result=with_baseline(plan, explained(instance, plan, shortest.result, registry)))
    try:
        if as_json:
            print(json.dumps(outcome.result.model_dump(mode="json"), indent=2))
            for warning in outcome.result.warnings:
                say(warning)
        else:
            print_result(console(), instance, outcome.result)
    finally:  # a closed pipe must not lose the file, nor a full disk the printout
        failure = write_outputs(output or (), instance, outcome.result, registry)
        if (
            phone_pages
            and outcome.result.routes
            and (others := write_phone_pages(phone_pages, instance, outcome.result, registry))
        ):
            say(f"Warning: {phone_pages} also has pages that are not of this plan: {', '.join(others)}.")
    outcome.exit(failure or int(outcome.result.objective is None))
