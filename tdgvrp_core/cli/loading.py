"""From a file and flags to an instance and settings."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tdgvrp_core import files
from tdgvrp_core.cli.flags import SEVERAL, Flags
from tdgvrp_core.cli.terminal import console, plain
from tdgvrp_core.cli.values import parse_choice, parse_choices, parse_date, parse_objective, parse_speeds, parse_time
from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.locate import locate
from tdgvrp_core.interfaces.formats import Reader
from tdgvrp_core.interfaces.travel import TravelModel
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.project import Project
from tdgvrp_core.registry import Registry

MAP_GEOCODER = "extract"
READER_FLAGS = ("preset", "fleet", "depot", "setup")


def load(file: Path, flags: Flags, registry: Registry) -> tuple[Instance, Settings]:
    instance, settings = as_given(file, flags, registry)
    return located(instance, settings, flags, registry), settings


def as_given(file: Path, flags: Flags, registry: Registry) -> tuple[Instance, Settings]:
    """With its addresses not looked up yet."""
    project = _opened(file, flags, registry)
    instance, settings = _overridden(project.instance, flags), _settings(project, flags)
    travel = settings.with_defaults(instance).travel_model
    if flags.speeds is not None and travel and not registry.create(TravelModel, travel).uses_profile(instance):
        raise InputError(f"--speeds would have no effect: the travel model '{travel.name}' has its own speeds")
    return instance, settings


def earlier_plan(
    file: Path, instance: Instance, registry: Registry, with_times: bool = False
) -> tuple[Sequence[OwnRoute], Instance]:
    """From any file of routes, or the plan that a project has on show. Also the day, with the notes on that file."""
    if Project.recognises(file):
        project = Project.load(file)
        plans = [run for run in project.runs if run.purpose == "plan" or run.edited_from]
        shown = project.runs[project.shown : project.shown + 1] if project.shown is not None else ()
        results = (run.result for run in (*shown, *plans[::-1]) if run.result.routes)
        routes = next((list(result.timed_routes if with_times else result.own_routes) for result in results), [])
    else:
        routes, notes = files.routes_and_notes(file, instance, None, registry)
        instance = instance.replace(notes=(*instance.notes, *notes))
    if {stop.id for stop in instance.stops}.isdisjoint(stop for route in routes for stop in route.stops):
        raise InputError("it has no route with any stop of this day", file)
    return routes, instance


def geocoder_for(instance: Instance, settings: Settings, flags: Flags) -> PluginChoice | None:
    """None if there is neither a map nor a server to ask."""
    geocoder = parse_choice(flags.geocoder or MAP_GEOCODER, "--geocoder")
    if geocoder.name != MAP_GEOCODER or "file" in geocoder.options:
        return geocoder
    travel = settings.with_defaults(instance).travel_model
    if travel is None or travel.name != "roads" or "file" not in travel.options:
        return None
    return geocoder.replace(options=geocoder.options | {"file": travel.options["file"]})


def located(instance: Instance, settings: Settings, flags: Flags, registry: Registry) -> Instance:
    if not any(place.is_unfound for place in instance.places):
        return instance
    if (geocoder := geocoder_for(instance, settings, flags)) is None:
        raise InputError(
            "some places have an address and no coordinates. Give a map with --roads FILE, or a server with "
            "--geocoder nominatim:url=URL"
        )
    control = Limits(Settings())
    with console(stderr=True).status("Finding the addresses") as status:
        control.on_task = lambda text: status.update(plain(text))
        return locate(instance, geocoder, control=control, registry=registry)


def reader_for(file: Path, flags: Flags, registry: Registry) -> PluginChoice | None:
    """With the options that the flags stand for. None for a project."""
    options: dict[str, Any] = {name: value for name in READER_FLAGS if (value := getattr(flags, name))}
    if flags.reader is None and Project.recognises(file):
        if options:
            raise InputError(f"--{next(iter(options))} does not apply to a project", file)
        return None
    choice = parse_choice(flags.reader or "", "--reader")
    name = choice.name or registry.name_for(Reader, files.readable(file))
    takes = registry.create(Reader, name).Options.model_fields
    if foreign := [option for option in options if option not in takes]:
        raise InputError(f"--{foreign[0]} does not apply to a file of the reader '{name}'", file)
    if flags.matrix and "matrix" in takes:  # a stop list without coordinates needs it to be read at all
        options["matrix"] = flags.matrix
    if flags.capacity is not None and 0 < flags.capacity < math.inf and "capacity_kg" in takes:
        options["capacity_kg"] = flags.capacity  # or the reader would warn that there is none
    if flags.date is not None and "date" in takes:
        options["date"] = parse_date(flags.date).isoformat()
    options = {name: str(value) if isinstance(value, Path) else value for name, value in options.items()}
    setup = Project.load(flags.setup) if flags.setup else None
    usual = setup.reader.options if setup and setup.reader and setup.reader.name == name else {}
    return PluginChoice(name=name, options=usual | choice.options | options)


def _opened(file: Path, flags: Flags, registry: Registry) -> Project:
    if (reader := reader_for(file, flags, registry)) is None:
        return files.finished_project(file)
    instance = files.read(file, reader=reader.name, registry=registry, **reader.options)
    settings = Project.load(flags.setup).settings if flags.setup else Settings()
    return Project(instance=instance, settings=settings.replace(keep=(), now=None, off_the_road=()))


def _settings(project: Project, flags: Flags) -> Settings:
    saved = project.settings
    simple = (
        "waiting",
        "time_limit",
        "gap",
        "threads",
        "seed",
        "columns_per_stop",
        "strict",
        "buffer",
        "allow_unserved",
        "paths",
        "slower",
        "parking",
        "usual_price",
        "balance",
    )
    given: dict[str, Any] = {name: getattr(flags, name) for name in simple} | {"memory_limit_mb": flags.memory_limit}
    given["objective"] = None if flags.objective is None else parse_objective(flags.objective)
    given["stabilise"] = None if flags.stabilise is None else flags.stabilise == "yes"
    for kind in ("travel_model", "emission_model", "pricer", "branching", "lp"):
        text = getattr(flags, kind)
        given[kind] = None if text is None else parse_choice(text, f"--{kind.replace('_', '-')}")
    for kind in SEVERAL:
        given[kind] = parse_choices(texts, f"--{kind}") if (texts := getattr(flags, kind)) else None
    for name in ("roads", "matrix"):
        if file := getattr(flags, name):
            known = saved.travel_model if saved.travel_model and saved.travel_model.name == name else None
            choice = given["travel_model"] or known or PluginChoice(name=name)
            if (own := project.instance.travel_model) and own.options.get("file") == str(file.absolute()):
                choice = choice.replace(options=own.options | choice.options)  # what the reader learned of the file
            if choice.name != name:
                raise InputError(f"--{name} asks for the travel model '{name}', but '{choice.name}' is asked for too")
            given["travel_model"] = choice.replace(options=choice.options | {"file": str(file.absolute())})
    if flags.traffic or flags.elevation:
        given["travel_model"] = _measured(
            given["travel_model"] or saved.with_defaults(project.instance).travel_model, flags
        )
    settings = saved if flags.method is None else saved.with_method(flags.method)
    return settings.replace(**{name: value for name, value in given.items() if value is not None})


def _measured(travel: PluginChoice | None, flags: Flags) -> PluginChoice:
    if travel is None or travel.name != "roads":
        raise InputError(f"--{'traffic' if flags.traffic else 'elevation'} needs a road map: add --roads FILE")
    tiles = [path.absolute() for path in flags.elevation or ()]
    files = {
        "traffic_file": flags.traffic and flags.traffic.absolute(),
        "elevation_file": tiles[0] if len(tiles) == 1 else tiles,
    }
    return travel.replace(options=travel.options | {name: file for name, file in files.items() if file})


def _overridden(instance: Instance, flags: Flags) -> Instance:
    if flags.customers is not None:
        instance = instance.first(flags.customers)
    if (service := flags.service_time) is not None:
        if not 0 <= service < math.inf:
            raise InputError(f"--service-time is {service:g}, but it must be a finite number, zero or more")
        cause = f"Service takes {service:g}{' h' * (instance.units == 'metric')} at every stop."
        note = Note("service-time", cause, subject="stops")
        stops = [stop.replace(service=service) for stop in instance.stops]
        instance = instance.replace(stops=stops, notes=(*instance.notes, note))
    if flags.speeds is not None:
        if instance.units == "none":
            raise InputError("--speeds gives km/h by clock time, but this instance has no units")
        instance = instance.replace(speed_profiles=[parse_speeds(flags.speeds, instance)], arc_profiles=None)
    if flags.date is not None:
        instance = instance.replace(date=parse_date(flags.date))
    given = {"max_vehicles": flags.vehicles, "currency": flags.currency, "language": flags.language}
    if given := {field: value for field, value in given.items() if value is not None}:
        instance = instance.replace(**given)
    changes = {} if flags.capacity is None else {"capacity": flags.capacity}
    if flags.start is not None:
        changes["fixed_start"] = parse_time(flags.start, instance, "--start")
    if changes:
        instance = instance.replace(vehicle_types=[kind.replace(**changes) for kind in instance.vehicle_types])
    return instance
