"""Scoring routes that someone else made."""

import math
import time
from collections.abc import Sequence

from tdgvrp_core.engine.plans.replay import Simulator
from tdgvrp_core.engine.plans.report import weighted
from tdgvrp_core.engine.plans.schedule import best_departures
from tdgvrp_core.engine.tables.scenario import Scenario
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.result import OwnRoute, Result
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route
from tdgvrp_core.registry import Registry

GRACE_HOURS = 1 / 3600  # schedules are written to the second
UNTIMED = (
    "A route with no start time is given its best one, or the earliest if it breaks a window or the capacity. "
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
    toolkit = Toolkit(instance, settings or Settings(), registry or Registry())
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
    simulator, driven = Simulator(instance, scenario.network, scenario.rates, free, on_fault, grace), []
    for own, route in zip(routes, numbered, strict=True):
        departures = _departures(scenario.problem, own, route, free)
        driven.append(simulator.route(route.vehicle_type, route.stops, departures))
    totals = simulator.plan(driven)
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
        settings=settings,
        **scenario.fields | {"notes": [*scenario.fields["notes"], *[UNTIMED] * untimed]},
    )


def _numbered(instance: Instance, routes: Sequence[OwnRoute]) -> list[Route]:
    stops = {stop.id: number for number, stop in enumerate(instance.stops, 1)}
    kinds: dict[str | None, int] = {kind.name: index for index, kind in enumerate(instance.vehicle_types)}
    names, faults = ", ".join(map(str, kinds)), []
    if len(kinds) == 1:
        kinds[None] = 0
    for number, route in enumerate(routes, 1):
        if unknown := [stop for stop in route.stops if stop not in stops]:
            faults.append(f"route {number} visits {', '.join(unknown[:10])}, which the stops do not include")
        if route.vehicle_type not in kinds:
            has = "no vehicle type" if route.vehicle_type is None else f"the vehicle type '{route.vehicle_type}'"
            faults.append(f"route {number} has {has}; it needs one of {names}")
        if len(route.departures) > len(route.stops) + 1:
            faults.append(f"route {number} has more departures than legs")
    if faults:
        raise InputError("\n".join(faults))
    return [Route(kinds[route.vehicle_type], tuple(stops[stop] for stop in route.stops)) for route in routes]


def _departures(problem: Problem, own: OwnRoute, route: Route, free: bool) -> Sequence[float | None]:
    """Under forced waiting the start decides all the others."""
    given = own.departures if free else own.departures[:1]
    if all(departure is None for departure in given) and math.isfinite(problem.costs([route])[0]):
        return best_departures(problem.tables[route.vehicle_type], route.stops)
    return [*given, *[None] * (len(route.stops) + 1 - len(given))]
