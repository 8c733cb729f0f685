"""Scoring routes that someone else made."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tdgvrp_core.engine.plans.replay import RELOAD, Break, Simulator
from tdgvrp_core.engine.plans.report import weighted
from tdgvrp_core.engine.plans.timetable import Timetable, best_timetable, timetable_as_loaded
from tdgvrp_core.engine.tables.network import undrawn_legs
from tdgvrp_core.engine.tables.scenario import Scenario
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import PlannedRoute, Result, Unserved
from tdgvrp_core.model.rules import with_slack
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.tables import Route
from tdgvrp_core.registry import Registry

# Schedules are written to the second, and that error grows on a leg that runs into slower traffic.
GRACE_HOURS = 3 / 3600
KEPT_ROUTES = 2000
Fault = tuple[str, Sequence[str]]  # in words, and the stops concerned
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
    _numbered(instance, routes)  # a mistake in them should not wait for the roads
    result = Scorer(instance, settings or Settings(), registry or Registry()).score(routes)
    untimed = [UNTIMED] if any(own.departures[:1] in ((), (None,)) for own in routes) else []
    return result.replace(seconds=time.perf_counter() - started, notes=(*result.notes, *untimed))


class _Driven(NamedTuple):
    route: PlannedRoute
    faults: list[Fault]


class Scorer:
    """Scores any number of plans for one day. A route that it has seen lately is not driven again."""

    def __init__(self, instance: Instance, settings: Settings, registry: Registry) -> None:
        self._instance = with_slack(instance, settings.buffer)
        toolkit = Toolkit(self._instance, settings, registry, solving=False)
        self._scenario, self._settings = Scenario(self._instance, toolkit, Control()), toolkit.settings
        self._grace = GRACE_HOURS if instance.units == "metric" else 1e-5
        self.settled = lru_cache(KEPT_ROUTES)(self._settled)
        self._driven = lru_cache(KEPT_ROUTES)(self._drive)

    def score(self, routes: Sequence[OwnRoute], may_omit: bool = False) -> Result:
        """With `may_omit`, a stop that is on no route is listed as unserved, and breaks no rule."""
        instance, scenario, settings = self._instance, self._scenario, self._settings
        weights = settings.objective
        assert weights is not None
        driven, faults = list[PlannedRoute](), list[Fault]()
        for position, (own, numbered) in enumerate(zip(routes, _numbered(instance, routes), strict=True), 1):
            route, own_faults = self._driven(own, numbered)
            driven.append(route)
            faults += [(f"Route {own.number or position}: {fault}", stops) for fault, stops in own_faults]
        served = {stop for route in driven for stop in route.stops}
        if may_omit and any(stop.id not in served and stop.penalty is None for stop in instance.stops):
            settings = settings.replace(allow_unserved=True)
        left_out = [
            Unserved(stop=stop.id, reason="no route visits it")
            for stop in instance.stops
            if stop.id not in served and (settings.allow_unserved or stop.penalty is not None)
        ]
        totals = self._simulator(faults).plan(driven, {left.stop for left in left_out})
        return Result(
            instance=instance.name,
            status="evaluated",
            objective=weighted(totals, weights),
            violations=tuple(f"{fault[0].upper()}{fault[1:]}." for fault, _ in faults),
            blamed_stops=tuple(dict.fromkeys(stop for _, stops in faults for stop in stops)),
            totals=totals,
            routes=tuple(driven),
            unserved=tuple(left_out),
            settings=settings,
            **scenario.fields | {"notes": [*scenario.fields["notes"], *undrawn_legs(scenario.networks, driven)]},
        )

    def with_stop(self, route: OwnRoute, stop: str) -> OwnRoute:
        """At its cheapest position that breaks no rule, or else at the one with the shortest detour."""
        calls = route.stops
        options = [route.replace(stops=(*calls[:at], stop, *calls[at:])) for at in range(len(calls) + 1)]
        numbered = _numbered(self._instance, options)
        costs = self._scenario.problem.costs(list(map(_without_reloads, numbered)))
        if not np.isfinite(costs).any():
            costs = np.array(list(map(self._length, numbered)))
        return options[int(costs.argmin())]

    def _settled(self, route: OwnRoute) -> OwnRoute:
        """Without its start and its reloads, if it can keep every rule: scoring then finds the best ones.

        Otherwise no start is best, and it keeps the one that it has unless the earliest breaks fewer rules.
        """
        [numbered], untimed = _numbered(self._instance, [route]), route.replace(departures=())
        if math.isfinite(self._scenario.problem.costs([_without_reloads(numbered)])[0]):
            return untimed.replace(stops=[s for s, call in zip(route.stops, numbered.stops, strict=True) if call])
        faults = len(self._driven(route, numbered).faults)
        return untimed if faults and len(self._driven(untimed, numbered).faults) < faults else route

    def _drive(self, own: OwnRoute, numbered: Route) -> _Driven:
        faults: list[Fault] = []
        route = self._simulator(faults).route(*_timetable(self._scenario, own, numbered, self._settings, self._grace))
        return _Driven(route.replace(number=own.number, driver=own.driver), faults)

    def _simulator(self, faults: list[Fault]) -> Simulator:
        scenario, free = self._scenario, self._settings.waiting == "free"
        return Simulator(
            self._instance, scenario.networks, scenario.rates, free, lambda *fault: faults.append(fault), self._grace
        )

    def _length(self, route: Route) -> float:
        instance, network = self._instance, self._scenario.networks[route.vehicle_type]
        home, depots = instance.depot_index(instance.vehicle_types[route.vehicle_type]), len(instance.depots)
        places = np.array([home, *(home if call == RELOAD else depots + call - 1 for call in route.stops), home])
        arcs = places[:-1] * (depots + len(instance.stops)) + places[1:]
        return float(sum(network.lengths[slice(*network.first_section[arc : arc + 2])].sum() for arc in arcs))


def _without_reloads(route: Route) -> Route:
    return Route(route.vehicle_type, tuple(call for call in route.stops if call != RELOAD))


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
        rests = _places_to_rest(scenario, options[0], settings, grace)
        options += [options[0]._replace(rest=rest) for rest in rests]
    return options[0] if len(options) == 1 else min(options, key=lambda each: _merit(scenario, each, settings, grace))


def _places_to_rest(scenario: Scenario, without: Timetable, settings: Settings, grace: float) -> list[Break]:
    """Not where it would start too late. Nor, on a route that is broken anyway, where it would mean a needless wait."""
    kind, faults = scenario.problem.instance.vehicle_types[without.vehicle_type], list[Fault]()
    assert kind.break_from is not None and kind.break_until is not None
    legs = _unmapped(scenario, settings, faults, grace).route(*without).legs
    rests = [
        Break(place, after) for place, call in enumerate(without.calls) if call != RELOAD for after in (False, True)
    ]
    ready = {rest: legs[rest.call].end if rest.after_service else legs[rest.call].arrival for rest in rests}
    first = 0
    if any("owed a break" not in fault for fault, _ in faults):
        first = max(sum(time <= kind.break_from for time in ready.values()) - 1, 0)
    return [rest for rest in rests[first:] if ready[rest] <= kind.break_until + 2 * grace]


def _merit(scenario: Scenario, timetable: Timetable, settings: Settings, grace: float) -> tuple[int, float, float]:
    assert settings.objective is not None
    faults: list[Fault] = []
    totals = _unmapped(scenario, settings, faults, grace).route(*timetable).totals
    return len(faults), float(f"{weighted(totals, settings.objective):.10g}"), round(totals.duration, 9)


def _unmapped(scenario: Scenario, settings: Settings, faults: list[Fault], grace: float) -> Simulator:
    """One that leaves out the paths, which take most of its time."""
    networks, free = [replace(network, geometry=None) for network in scenario.networks], settings.waiting == "free"
    return Simulator(scenario.problem.instance, networks, scenario.rates, free, lambda *f: faults.append(f), grace)
