"""Scoring routes that someone else made."""

import math
import time
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from tdgvrp_core.engine.plans.given import Driven, Fault, Times, driven, hurry_notes
from tdgvrp_core.engine.plans.replay import RELOAD, Simulator
from tdgvrp_core.engine.plans.report import weighted
from tdgvrp_core.engine.plans.totals import driven_by
from tdgvrp_core.engine.tables.network import Networks, undrawn_legs
from tdgvrp_core.engine.tables.scenario import Scenario
from tdgvrp_core.engine.tables.splicing import Pair
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.model.drivers import has_usual_drivers, spelt_as_listed, with_effective_drivers
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import PlannedRoute, Result, Totals, Unserved
from tdgvrp_core.model.rules import with_slack
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.shares import with_shares
from tdgvrp_core.model.shifts import recounted
from tdgvrp_core.model.wording import listed
from tdgvrp_core.problem.tables import Route
from tdgvrp_core.registry import Registry

# Schedules are written to the second, and that error grows on a leg that runs into slower traffic.
GRACE_HOURS = 3 / 3600
KEPT_ROUTES = 2000
UNTIMED = Note(
    "untimed-route",
    "A route with no start time is given its best one, or the earliest if it breaks a rule.",
    subject="routes",
    remedy="Give start times to score the day as it was driven.",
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
    result = with_shares(instance, Scorer(instance, settings or Settings(), registry or Registry()).score(routes))
    untimed = [UNTIMED] if any(own.departures[:1] in ((), (None,)) for own in routes) else []
    return result.replace(seconds=time.perf_counter() - started, notes=(*result.notes, *untimed))


class Scorer:
    """Scores any number of plans for one day. A route that it has seen lately is not driven again."""

    def __init__(
        self, instance: Instance, settings: Settings, registry: Registry, whole: Networks | None = None
    ) -> None:
        self._instance = with_slack(with_effective_drivers(instance, settings), settings.buffer)
        toolkit = Toolkit(self._instance, settings, registry, solving=False)
        self._scenario, self._settings = Scenario(self._instance, toolkit, Control(), whole), toolkit.settings
        self._grace = GRACE_HOURS if instance.units == "metric" else 1e-5
        self.settled = lru_cache(KEPT_ROUTES)(self._settled)
        self._driven = lru_cache(KEPT_ROUTES)(self._drive)

    def score(self, routes: Sequence[OwnRoute], may_omit: bool = False) -> Result:
        """With `may_omit`, a stop that is on no route is listed as unserved, and breaks no rule."""
        instance, scenario, settings = self._instance, self._scenario, self._settings
        weights = settings.objective
        assert weights is not None
        planned, faults, hurried = list[PlannedRoute](), list[Fault](), list[tuple[PlannedRoute, Collection[Pair]]]()
        for position, (own, numbered) in enumerate(zip(routes, _numbered(instance, routes), strict=True), 1):
            route, own_faults, pairs = self._driven(own, numbered)
            planned.append(route)
            hurried.append((route, pairs))
            faults += [(f"Route {own.number or position}: {fault}", stops) for fault, stops in own_faults]
        served = {stop for route in planned for stop in route.stops}
        if may_omit and any(stop.id not in served and stop.penalty is None for stop in instance.stops):
            settings = settings.replace(allow_unserved=True)
        left_out = [
            Unserved(stop=stop.id, reason="no route visits it")
            for stop in instance.stops
            if stop.id not in served and (settings.allow_unserved or stop.penalty is not None)
        ]
        totals = self._totals(planned, {left.stop for left in left_out}, faults)
        planned, totals = recounted(instance, planned, totals)
        notes = [*undrawn_legs(scenario.on_best_paths.networks, planned), *hurry_notes(instance, hurried)]
        notes += _added_reloads(routes, planned)
        return Result(
            instance=instance.name,
            status="evaluated",
            objective=weighted(totals, weights),
            violations=tuple(f"{fault[0].upper()}{fault[1:]}." for fault, _ in faults),
            blamed_stops=tuple(dict.fromkeys(stop for _, stops in faults for stop in stops)),
            totals=totals,
            routes=tuple(planned),
            unserved=tuple(left_out),
            settings=settings,
            **scenario.fields | {"notes": [*scenario.fields["notes"], *notes]},
        )

    def drive(self, route: OwnRoute) -> Driven:
        return self._driven(route, _numbered(self._instance, [route])[0])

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

    def _drive(self, own: OwnRoute, numbered: Route) -> Driven:
        found = driven(self._scenario, numbered, Times(own.departures, own.breaks), self._grace)
        instance, route = self._instance, found.route.replace(number=own.number, driver=own.driver)
        if has_usual_drivers(instance):
            kind = instance.vehicle_types[numbered.vehicle_type]
            named = own.driver or (kind.drivers[0] if kind.count == len(kind.drivers) == 1 else "")
            route = driven_by(instance, route, spelt_as_listed(instance, named) or named, self._settings.usual_price)
        return found._replace(route=route)

    def _totals(self, routes: list[PlannedRoute], excused: set[str], faults: list[Fault]) -> Totals:
        _, _, networks, rates = self._scenario.on_best_paths
        return Simulator(self._instance, networks, rates, True, lambda *f: faults.append(f)).plan(routes, excused)

    def _length(self, route: Route) -> float:
        instance, network = self._instance, self._scenario.on_best_paths.networks[route.vehicle_type]
        home, depots = instance.depot_index(instance.vehicle_types[route.vehicle_type]), len(instance.depots)
        places = np.array([home, *(home if call == RELOAD else depots + call - 1 for call in route.stops), home])
        arcs = places[:-1] * (depots + len(instance.stops)) + places[1:]
        return float(sum(network.lengths[slice(*network.first_section[arc : arc + 2])].sum() for arc in arcs))


def _added_reloads(given: Sequence[OwnRoute], planned: Sequence[PlannedRoute]) -> Iterator[Note]:
    for position, (own, route) in enumerate(zip(given, planned, strict=True), 1):
        if len(route.calls) > len(own.stops):
            after = [leg.to for leg, onward in pairwise(route.legs) if onward.reload]
            cause = f"Route {own.number or position} was given as one trip. A reload is added after {listed(after)}."
            yield Note("added-reload", cause, subject="routes", names=after)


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
