"""`tdgvrp solve`."""

import json
import os
import sys
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from tdgvrp_core import files
from tdgvrp_core.cli.live import solve_live
from tdgvrp_core.cli.overrides import overridden
from tdgvrp_core.cli.plugins import warn_of_failures
from tdgvrp_core.cli.summary import print_result
from tdgvrp_core.cli.terminal import console, say
from tdgvrp_core.cli.values import parse_choice, parse_choices, parse_objective
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.project import Project
from tdgvrp_core.registry import Registry

EXAMPLE = "four-villages.txt"
PROBLEM, SEARCH, OUTPUT = "The problem", "The search", "Output"
PLUGINS = "Plugins: NAME or NAME:option=value,... (see tdgvrp plugins --options)"


def flag(panel: str, metavar: str | None, text: str, **more: Any) -> Any:
    return typer.Option(rich_help_panel=panel, metavar=metavar, help=text, show_default=False, **more)


def solve(
    file: Annotated[
        Path | None, typer.Argument(help="An instance or a project. Without one, a bundled example.")
    ] = None,
    customers: Annotated[int | None, flag(PROBLEM, "N", "Take only the first N customers.")] = None,
    preset: Annotated[
        Literal["paper", "classic"] | None,
        flag(PROBLEM, None, "How to read a benchmark file: with rush hours (the default), or as a plain VRPTW."),
    ] = None,
    service_time: Annotated[float | None, flag(PROBLEM, "HOURS", "The service time of every stop.")] = None,
    speeds: Annotated[str | None, flag(PROBLEM, "07:00=40,...", "km/h from each clock time on.")] = None,
    waiting: Annotated[
        Literal["forced", "free"] | None,
        flag(PROBLEM, None, "Wait only for windows (the default), or also to sit out a jam."),
    ] = None,
    objective: Annotated[
        str | None, flag(PROBLEM, "NAME", "emissions, distance, duration, or weights: emissions=1,vehicles=50.")
    ] = None,
    vehicles: Annotated[int | None, flag(PROBLEM, "K", "Use at most K vehicles in all.", min=0)] = None,
    capacity: Annotated[float | None, flag(PROBLEM, "Q", "The capacity of every vehicle.")] = None,
    start: Annotated[str | None, flag(PROBLEM, "HH:MM", "Every vehicle leaves at exactly this time.")] = None,
    method: Annotated[
        Literal["fast", "paper", "heuristic"] | None, flag(SEARCH, None, "A set of plugins; fast by default.")
    ] = None,
    time_limit: Annotated[float | None, flag(SEARCH, "SECONDS", "Then return the best plan so far.")] = None,
    gap: Annotated[float | None, flag(SEARCH, "FRACTION", "Stop once the plan is proved this close.")] = None,
    threads: Annotated[int | None, flag(SEARCH, "N", "Cores to use. With 1, the default, runs repeat.")] = None,
    seed: Annotated[int | None, flag(SEARCH, "N", "For the heuristics.")] = None,
    memory_limit: Annotated[float | None, flag(SEARCH, "MB", "Stop before using more; 4096 by default.")] = None,
    columns_per_stop: Annotated[int | None, flag(SEARCH, "N", "Left by a clean-up of the master; 0 keeps all.")] = None,
    reader: Annotated[str | None, flag(PLUGINS, "NAME", "By default, the one that knows the file.")] = None,
    travel_model: Annotated[str | None, flag(PLUGINS, "NAME", "Distances and speeds.")] = None,
    emission_model: Annotated[str | None, flag(PLUGINS, "NAME", "For every vehicle type.")] = None,
    pricer: Annotated[str | None, flag(PLUGINS, "NAME", "Finds routes for the master.")] = None,
    branching: Annotated[str | None, flag(PLUGINS, "NAME", "Splits fractional nodes.")] = None,
    lp: Annotated[str | None, flag(PLUGINS, "NAME", "Solves the master.")] = None,
    cuts: Annotated[list[str] | None, flag(PLUGINS, "NAME", "Repeat for several, or give none.")] = None,
    heuristics: Annotated[list[str] | None, flag(PLUGINS, "NAME", "Repeat for several, or give none.")] = None,
    as_json: Annotated[bool, typer.Option("--json", rich_help_panel=OUTPUT, help="Print one JSON object.")] = False,
    output: Annotated[Path | None, flag(OUTPUT, "FILE", "Also save the result; the suffix picks the format.")] = None,
) -> None:
    """Find the best plan, and prove it."""
    registry = Registry()
    warn_of_failures(registry)
    given: dict[str, Any] = {"waiting": waiting, "method": method, "time_limit": time_limit, "gap": gap}
    given |= {"threads": threads, "seed": seed, "memory_limit_mb": memory_limit, "columns_per_stop": columns_per_stop}
    given["objective"] = None if objective is None else parse_objective(objective)
    one = {"travel_model": travel_model, "emission_model": emission_model, "pricer": pricer, "branching": branching}
    for kind, text in (one | {"lp": lp}).items():
        given[kind] = None if text is None else parse_choice(text, f"--{kind.replace('_', '-')}")
    for kind, texts in {"cuts": cuts, "heuristics": heuristics}.items():
        given[kind] = parse_choices(texts, f"--{kind}") if texts else None

    if file is None:
        say("No file was given, so this is the bundled example.")
        file = Path(str(resources.files("tdgvrp_resources.examples") / EXAMPLE))
    project = _opened(file, reader, preset, registry)
    saved = project.settings if method is None else project.settings.with_method(method)
    settings = saved.replace(**{name: value for name, value in given.items() if value is not None})
    instance = overridden(
        project.instance,
        customers=customers,
        service_time=service_time,
        speeds=speeds,
        vehicles=vehicles,
        capacity=capacity,
        start=start,
    )
    if output is not None:
        _check_output(output, file, registry)

    result, still_running = solve_live(instance, settings, registry)
    try:
        if as_json:
            print(json.dumps(result.model_dump(mode="json"), indent=2))
        else:
            print_result(console(), instance, result)
    finally:  # a closed pipe must not lose the file, nor a full disk the printout
        if output is not None:
            files.write(output, instance, result, registry=registry)
    code = int(result.objective is None)
    if still_running:
        sys.stdout.flush()
        os._exit(code)
    raise typer.Exit(code)


def _opened(file: Path, reader: str | None, preset: str | None, registry: Registry) -> Project:
    if reader is None and Project.recognises(file):
        if preset:
            raise InputError("--preset is for benchmark files, and this is a project", file)
        return files.finished_project(file)
    choice = parse_choice(reader or "", "--reader")
    options: dict[str, Any] = choice.options | ({"preset": preset} if preset else {})
    return Project(instance=files.read(file, reader=choice.name or None, registry=registry, **options))


def _check_output(output: Path, file: Path, registry: Registry) -> None:
    """Refuse now what would otherwise fail after a long solve."""
    files.writer_for(output, registry)
    if output.is_dir() or not output.parent.is_dir():
        raise InputError("this is a folder" if output.is_dir() else "its folder does not exist", output)
    if output.exists() and output.samefile(file):
        raise InputError("--output would overwrite the input file", output)
    if Project.recognises(output):
        raise InputError("--output would overwrite a project", output)
