"""The flags that say what to solve and how, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import typer

Command = Callable[..., None]
PROBLEM, SEARCH, OUTPUT = "The problem", "The search", "Output"
PLUGINS = "Plugins: NAME or NAME:option=value,... (see tdgvrp plugins --options)"
SEVERAL = ("cuts", "heuristics", "bounds")  # the flags that name any number of plugins


def flag(panel: str, metavar: str | None, text: str, **more: Any) -> Any:
    return typer.Option(rich_help_panel=panel, metavar=metavar, help=text, show_default=False, **more)


AsJson = Annotated[bool, typer.Option("--json", rich_help_panel=OUTPUT, help="Print one JSON object.")]


@dataclass(frozen=True)
class Flags:
    customers: Annotated[int | None, flag(PROBLEM, "N", "Take only the first N customers.")] = None
    preset: Annotated[
        Literal["paper", "classic"] | None,
        flag(PROBLEM, None, "How to read a benchmark file: with rush hours (the default), or as a plain VRPTW."),
    ] = None
    service_time: Annotated[float | None, flag(PROBLEM, "HOURS", "The service time of every stop.")] = None
    speeds: Annotated[str | None, flag(PROBLEM, "07:00=40,...", "km/h from each clock time on.")] = None
    waiting: Annotated[
        Literal["forced", "free"] | None,
        flag(PROBLEM, None, "Wait only for windows (the default), or also to sit out a jam."),
    ] = None
    objective: Annotated[
        str | None, flag(PROBLEM, "NAME", "emissions, distance, duration, cost, or weights: emissions=1,vehicles=50.")
    ] = None
    vehicles: Annotated[int | None, flag(PROBLEM, "K", "Use at most K vehicles in all.", min=0)] = None
    capacity: Annotated[float | None, flag(PROBLEM, "Q", "The capacity of every vehicle.")] = None
    start: Annotated[str | None, flag(PROBLEM, "HH:MM", "Every vehicle leaves at exactly this time.")] = None
    date: Annotated[str | None, flag(PROBLEM, "YYYY-MM-DD", "The day, for weekend traffic and road closures.")] = None
    currency: Annotated[str | None, flag(PROBLEM, "CODE", "What the costs are in, such as EUR.")] = None
    language: Annotated[str | None, flag(OUTPUT, "CODE", "Of the drivers' pages: en, de, fr, es, pt, it or nl.")] = None
    fleet: Annotated[Path | None, flag(PROBLEM, "FILE", "A table of vehicle types, for a stop list.")] = None
    depot: Annotated[
        str | None,
        flag(PROBLEM, "LAT,LON", "For a stop list without one. Or an address, a table of depots, or a row's id."),
    ] = None
    setup: Annotated[Path | None, flag(PROBLEM, "PROJECT", "Take all but the stops from this project.")] = None
    roads: Annotated[Path | None, flag(PROBLEM, "FILE", "Drive on the roads of this OpenStreetMap extract.")] = None
    traffic: Annotated[Path | None, flag(PROBLEM, "FILE", "Measured speeds for --roads; see tdgvrp learn.")] = None
    elevation: Annotated[
        list[Path] | None, flag(PROBLEM, "FILE", "Heights for --roads: GeoTIFF or SRTM. Repeat it, or name a folder.")
    ] = None
    paths: Annotated[
        Literal["best", "quickest"] | None, flag(PROBLEM, None, "Between stops; by default the best for the objective.")
    ] = None
    slower: Annotated[
        float | None, flag(PROBLEM, "PERCENT", "All driving takes this much longer; below zero, less time.")
    ] = None
    parking: Annotated[float | None, flag(PROBLEM, "MINUTES", "Spent on arriving at each stop.")] = None
    matrix: Annotated[Path | None, flag(PROBLEM, "FILE", "Your own distances and travel times.")] = None
    buffer: Annotated[float | None, flag(PROBLEM, "MINUTES", "Slack: each window closes this much sooner.")] = None
    usual_price: Annotated[
        float | None, flag(PROBLEM, "PRICE", "In the objective, for each stop that does not get its usual driver.")
    ] = None
    balance: Annotated[
        float | None, flag(PROBLEM, "PERCENT", "Spend up to this much of the objective on a shorter longest shift.")
    ] = None
    allow_unserved: Annotated[
        bool | None,
        typer.Option("--allow-unserved", rich_help_panel=PROBLEM, help="If not all stops fit, leave out the fewest."),
    ] = None
    strict: Annotated[
        bool | None, typer.Option("--strict", rich_help_panel=PROBLEM, help="Refuse a day that has warnings.")
    ] = None
    method: Annotated[
        Literal["fast", "paper", "heuristic"] | None, flag(SEARCH, None, "A set of plugins; fast by default.")
    ] = None
    time_limit: Annotated[float | None, flag(SEARCH, "SECONDS", "Then return the best plan so far.")] = None
    gap: Annotated[float | None, flag(SEARCH, "FRACTION", "Stop once the plan is proved this close.")] = None
    threads: Annotated[int | None, flag(SEARCH, "N", "Cores to use. With 1, the default, runs repeat.")] = None
    seed: Annotated[int | None, flag(SEARCH, "N", "For the heuristics.")] = None
    memory_limit: Annotated[float | None, flag(SEARCH, "MB", "Stop before using more; 4096 by default.")] = None
    columns_per_stop: Annotated[int | None, flag(SEARCH, "N", "Left by a clean-up of the master; 0 keeps all.")] = None
    stabilise: Annotated[
        Literal["yes", "no"] | None, flag(SEARCH, None, "Keep the duals near a centre; yes under the method fast.")
    ] = None
    reader: Annotated[str | None, flag(PLUGINS, "NAME", "By default, the one that knows the file.")] = None
    geocoder: Annotated[str | None, flag(PLUGINS, "NAME", "Finds addresses; by default in the map of --roads.")] = None
    travel_model: Annotated[str | None, flag(PLUGINS, "NAME", "Distances and speeds.")] = None
    emission_model: Annotated[str | None, flag(PLUGINS, "NAME", "For every vehicle type.")] = None
    pricer: Annotated[str | None, flag(PLUGINS, "NAME", "Finds routes for the master.")] = None
    branching: Annotated[str | None, flag(PLUGINS, "NAME", "Splits fractional nodes.")] = None
    lp: Annotated[str | None, flag(PLUGINS, "NAME", "Solves the master.")] = None
    cuts: Annotated[list[str] | None, flag(PLUGINS, "NAME", "Repeat for several, or give none.")] = None
    heuristics: Annotated[list[str] | None, flag(PLUGINS, "NAME", "Repeat for several, or give none.")] = None
    bounds: Annotated[list[str] | None, flag(PLUGINS, "NAME", "Repeat for several, or give none.")] = None


def with_flags(command: Command) -> Command:
    """Show Typer each field of `Flags` in place of the command's `flags` parameter."""
    return _spread(command, list(inspect.signature(Flags).parameters.values()), lambda given: Flags(**given))


def with_repeated_flags(command: Command) -> Command:
    """Likewise, but each may be repeated. The command gets the values of those that were given."""
    repeated = []
    for parameter in inspect.signature(Flags).parameters.values():
        kind, option = get_args(parameter.annotation)
        one = get_args(kind)[0]
        if one is bool:  # a switch holds for every setting
            repeated.append(parameter)
            continue
        one = one if one in (int, float, Path) else str
        if parameter.name in SEVERAL:
            option = flag(PLUGINS, "NAME", "One setting: NAME, NAME+NAME or none.")
        repeated.append(parameter.replace(annotation=Annotated[list[one] | None, option]))  # type: ignore[valid-type]
    return _spread(command, repeated, _given_lists)


def _given_lists(given: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: [values] if values is True else values for name, values in given.items() if values}


def _spread(command: Command, shared: list[inspect.Parameter], gather: Callable[[dict[str, Any]], object]) -> Command:
    own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "flags"]
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*own, *shared)]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(flags=gather({parameter.name: given.pop(parameter.name) for parameter in shared}), **given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
