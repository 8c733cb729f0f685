"""Driving a route that is given, whatever rules it breaks: its timetable, and the legs that must hurry."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, permutations
from typing import NamedTuple

from tdgvrp_core.engine.plans.given_breaks import as_needed, as_stated
from tdgvrp_core.engine.plans.replay import RELOAD, Break, Simulator
from tdgvrp_core.engine.plans.report import weighted
from tdgvrp_core.engine.plans.timetable import Timetable, best_timetable, timetable_as_loaded
from tdgvrp_core.engine.tables.scenario import Scenario, Tabulated
from tdgvrp_core.engine.tables.splicing import Pair
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.result import Leg, PlannedRoute
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.wording import listed
from tdgvrp_core.problem.tables import Route

Fault = tuple[str, Sequence[str]]  # in words, and the stops concerned


class Times(NamedTuple):
    """Those of an `OwnRoute`."""

    departures: Sequence[float | None] = ()
    breaks: Sequence[float] = ()


class Driven(NamedTuple):
    route: PlannedRoute
    faults: list[Fault]
    hurried: Collection[Pair] = ()  # the legs that take their quickest path


def driven(scenario: Scenario, route: Route, times: Times, grace: float) -> Driven:
    """On the best paths, but on the quickest wherever that breaks fewer rules. `grace` is lateness that passes."""
    on_best = _Driver(scenario.on_best_paths, scenario.settings, grace).drive(route, times)
    if not on_best.faults or scenario.quickest is None:
        return on_best
    instance = scenario.problem.instance

    def hurrying(pairs: Collection[Pair]) -> Driven:
        tabulated, alone = scenario.for_route(route, pairs)
        return _Driver(tabulated, scenario.settings, grace).drive(alone, times)._replace(hurried=pairs)

    places = {*range(len(instance.depots)), *(len(instance.depots) + call - 1 for call in route.stops if call)}
    best = hurrying(set(permutations(places, 2)))
    has_range = instance.vehicle_types[route.vehicle_type].max_km is not None  # which the quickest may overrun
    if len(best.faults) >= len(on_best.faults) and not has_range:
        return on_best
    legs = _pairs(instance, best.route)
    gains = {pair: gain for pair in legs if (gain := scenario.hours_gained(route.vehicle_type, pair))}
    best = best._replace(hurried=set(gains))
    for pair in sorted(gains, key=gains.__getitem__):
        if len((calmer := hurrying(set(best.hurried) - {pair})).faults) <= len(best.faults):
            best = calmer
    return best if len(best.faults) < len(on_best.faults) else on_best


def _pairs(instance: Instance, route: PlannedRoute) -> list[Pair]:
    numbers = {place.id: number for number, place in enumerate(instance.places)}
    return list(pairwise(numbers[place] for place in (route.depot, *(leg.to for leg in route.legs))))


class _Driver:
    def __init__(self, tabulated: Tabulated, settings: Settings, grace: float) -> None:
        self._tabulated, self._settings, self._grace = tabulated, settings, grace

    def drive(self, route: Route, times: Times) -> Driven:
        return self._replayed(self._timetable(route, times), with_paths=True)

    def _timetable(self, route: Route, times: Times) -> Timetable:
        """What a route leaves open is chosen for the best: its break and, if it gives no time, its reloads too."""
        problem, (kind, calls) = self._tabulated.problem, route
        # Under forced waiting the start decides all the others.
        given = times.departures if self._settings.waiting == "free" else times.departures[:1]
        is_untimed = all(departure is None for departure in given)
        if RELOAD in calls:
            if is_untimed and kind in problem.route_rules and (best := timetable_as_loaded(problem, kind, calls)):
                return best
        elif is_untimed and math.isfinite(problem.costs([route])[0]):
            return best_timetable(problem, route)
        without = Timetable(kind, calls, [*given, *[None] * (len(calls) + 1 - len(given))])
        vehicle, is_timed = problem.instance.vehicle_types[kind], any(time is not None for time in given[1:])
        if not vehicle.break_min:
            return without
        stated = (
            as_stated(times.breaks, self._legs(without), len(calls), self._grace) if is_timed and times.breaks else []
        )
        if vehicle.break_within_h is None:
            rests = [rest._replace(start=None) for rest in stated] or self._places_to_rest(without)
            return min((without._replace(rests=own) for own in ([], *([rest] for rest in rests))), key=self._merit)
        if not (is_timed or is_untimed) and (best := timetable_as_loaded(problem, kind, calls, given[0])):
            return best
        replay = partial(self._legs, without)
        return without._replace(rests=as_needed(vehicle, replay, stated, without.departures, self._grace))

    def _legs(self, timetable: Timetable, rests: Sequence[Break] = ()) -> Sequence[Leg]:
        return self._replayed(timetable._replace(rests=rests), with_paths=False).route.legs

    def _places_to_rest(self, without: Timetable) -> list[Break]:
        """Not where it would start too late. Nor, on a route that is broken anyway, where it means a needless wait."""
        kind = self._tabulated.problem.instance.vehicle_types[without.vehicle_type]
        assert kind.break_from is not None and kind.break_until is not None
        route, faults, _ = self._replayed(without, with_paths=False)
        stops = [place for place, call in enumerate(without.calls) if call != RELOAD]
        rests = [Break(place, after) for place in stops for after in (False, True)]
        legs = route.legs
        ready = {rest: legs[rest.call].end if rest.after_service else legs[rest.call].arrival for rest in rests}
        first = 0
        if any("owed a break" not in fault for fault, _ in faults):
            first = max(sum(time <= kind.break_from for time in ready.values()) - 1, 0)
        return [rest for rest in rests[first:] if ready[rest] <= kind.break_until + 2 * self._grace]

    def _merit(self, timetable: Timetable) -> tuple[int, float, float]:
        assert self._settings.objective is not None
        route, faults, _ = self._replayed(timetable, with_paths=False)
        cost = weighted(route.totals, self._settings.objective)
        return len(faults), float(f"{cost:.10g}"), round(route.totals.duration, 9)

    def _replayed(self, timetable: Timetable, with_paths: bool) -> Driven:
        """The paths take most of a replay's time."""
        problem, _, networks, rates = self._tabulated
        networks = networks if with_paths else [replace(network, geometry=None) for network in networks]
        faults, free = list[Fault](), self._settings.waiting == "free"
        simulator = Simulator(problem.instance, networks, rates, free, lambda *fault: faults.append(fault), self._grace)
        return Driven(simulator.route(*timetable), faults)


def hurry_notes(instance: Instance, routes: Sequence[tuple[PlannedRoute, Collection[Pair]]]) -> list[Note]:
    """Each route comes with the pairs that take their quickest path, if it drives them."""
    places = instance.places
    legs = [
        f"{places[tail].id} to {places[head].id}"
        for route, hurried in routes
        for tail, head in (_pairs(instance, route) if hurried else ())
        if (tail, head) in hurried
    ]
    cause = f"These legs take their quickest path, to be on time: {listed(legs)}."
    return [Note("hurried-legs", cause, subject="plan")] if legs else []
