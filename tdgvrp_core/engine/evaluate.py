"""Scoring routes that someone else made."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from tdgvrp_core.engine.plans.replay import RELOAD, Break, Simulator
from tdgvrp_core.engine.plans.report import weighted
from tdgvrp_core.engine.plans.timetable import Timetable, best_timetable, timetable_as_loaded
from tdgvrp_core.engine.tables.network import undrawn_legs
from tdgvrp_core.engine.tables.scenario import Scenario
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import OwnRoute, Result, Unserved
from tdgvrp_core.model.rules import with_slack
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.tables import Route
from tdgvrp_core.registry import Registry

GRACE_HOURS = 1 / 3600  # schedules are written to the second
UNTIMED = (
    "A route with no start time is given its best one, or the earliest if it breaks a rule. "
    "Give start times to score the day as it was driven."
)


def evaluate(
    instance: Instance,
    routes: Sequence[OwnRoute],
    settings: Settings | None = None,
    *,
    registry: Registry | None = None,
) -> Result:
    """Drive these routes under the models that `solve` would use, whatever rules they break.

    The status is "evaluated", and `violations` lists the broken rules. A late vehicle still serves the stop.
    """
    started = time.perf_counter()
    settings = settings or Settings()
    instance = with_slack(instance, settings.buffer)
    toolkit = Toolkit(instance, settings, registry or Registry(), solving=False)
    numbered = _numbered(instance, routes)
    scenario, settings = Scenario(instance, toolkit, Control()), toolkit.settings
    assert settings.objective is not None
    violations: list[str] = []
    blamed: list[str] = []

    def on_fault(fault: str, stops: Sequence[str]) -> None:
        subject = f"Route {len(driven) + 1}: {fault[0]}" if len(driven) < len(routes) else fault[0].upper()
        violations.append(f"{subject}{fault[1:]}.")
        blamed.extend(stops)

    free, grace = settings.waiting == "free", GRACE_HOURS if instance.units == "metric" else 1e-5
    simulator, driven = Simulator(instance, scenario.networks, scenario.rates, free, on_fault, grace), []
    for own, route in zip(routes, numbered, strict=True):
        driven.append(simulator.route(*_timetable(scenario, own, route, settings, grace)))
    served = {stop for route in driven for stop in route.stops}
    left_out = [
        Unserved(stop=stop.id, reason="no route visits it")
        for stop in instance.stops
        if stop.id not in served and (settings.allow_unserved or stop.penalty is not None)
    ]
    totals = simulator.plan(driven, {left.stop for left in left_out})
    untimed = any(own.departures[:1] in ((), (None,)) for own in routes)
    return Result(
        instance=instance.name,
        status="evaluated",
        objective=weighted(totals, settings.objective),
        seconds=time.perf_counter() - started,
        violations=tuple(violations),
        blamed_stops=tuple(dict.fromkeys(blamed)),
        totals=totals,
        routes=tuple(driven),
        unserved=tuple(left_out),
        settings=settings,
        **scenario.fields
        | {"notes": [*scenario.fields["notes"], *undrawn_legs(scenario.networks, driven), *[UNTIMED] * untimed]},
    )


def _numbered(instance: Instance, routes: Sequence[OwnRoute]) -> list[Route]:
    """With `RELOAD` for each call at the vehicle's own depot between two stops."""
    stops = {stop.id: number for number, stop in enumerate(instance.stops, 1)}
    homes = [instance.depots[instance.depot_index(kind)].id for kind in instance.vehicle_types]
    kinds: dict[str | None, int] = {kind.name: index for index, kind in enumerate(instance.vehicle_types)}
    names, faults = ", ".join(map(str, kinds)), []
    if len(kinds) == 1:
        kinds[None] = 0
    for number, route in enumerate(routes, 1):
        home = homes[kinds[route.vehicle_type]] if route.vehicle_type in kinds else None
        calls = route.stops[0], *(stop for stop in route.stops[1:-1] if stop != home), route.stops[-1]
        if unknown := [stop for stop in dict.fromkeys(calls) if stop not in stops]:
            faults.append(f"route {number} visits {', '.join(unknown[:10])}, which the stops do not include")
        if route.vehicle_type not in kinds:
            has = "no vehicle type" if route.vehicle_type is None else f"the vehicle type '{route.vehicle_type}'"
            faults.append(f"route {number} has {has}; it needs one of {names}")
        if len(route.departures) > len(route.stops) + 1:
            faults.append(f"route {number} has more departures than legs")
    if faults:
        raise InputError("\n".join(faults))
    return [
        Route(kinds[route.vehicle_type], tuple(stops.get(stop, RELOAD) for stop in route.stops)) for route in routes
    ]


def _timetable(scenario: Scenario, own: OwnRoute, route: Route, settings: Settings, grace: float) -> Timetable:
    """What a route leaves open is chosen for the best: its break and, if it gives no time, its reloads too."""
    problem, (kind, calls), free = scenario.problem, route, settings.waiting == "free"
    given = own.departures if free else own.departures[:1]  # under forced waiting the start decides all the others
    is_untimed = all(departure is None for departure in given)
    if RELOAD in calls:
        if is_untimed and kind in problem.route_rules and (best := timetable_as_loaded(problem, kind, calls)):
            return best
    elif is_untimed and math.isfinite(problem.costs([route])[0]):
        return best_timetable(problem, route)
    options = [Timetable(kind, calls, [*given, *[None] * (len(calls) + 1 - len(given))])]
    if problem.instance.vehicle_types[kind].break_min:
        rests = [Break(place, after) for place, call in enumerate(calls) if call != RELOAD for after in (False, True)]
        options += [options[0]._replace(rest=rest) for rest in rests]
    return options[0] if len(options) == 1 else min(options, key=lambda each: _merit(scenario, each, settings, grace))


def _merit(scenario: Scenario, timetable: Timetable, settings: Settings, grace: float) -> tuple[int, float, float]:
    assert settings.objective is not None
    faults: list[str] = []
    unmapped, free = [replace(network, geometry=None) for network in scenario.networks], settings.waiting == "free"
    simulator = Simulator(
        scenario.problem.instance, unmapped, scenario.rates, free, lambda fault, _: faults.append(fault), grace
    )
    totals = simulator.route(*timetable).totals
    return len(faults), float(f"{weighted(totals, settings.objective):.10g}"), round(totals.duration, 9)
