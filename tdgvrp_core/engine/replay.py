"""A plain simulator that every plan passes through before it is returned.

It reads the instance and the network, never the arc tables, so a fault in those or in a pricer cannot hide here.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence

from tdgvrp_core.engine.rates import Rates
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.instance import Instance, Stop
from tdgvrp_core.model.result import Leg, PlannedRoute, Totals

TOLERANCE = 1e-8  # relative to the time or load at hand


class ReplayError(RuntimeError):
    """The search produced a plan that does not hold. This is a bug, and no result is returned."""


class Simulator:
    def __init__(self, instance: Instance, network: Network, rates: Sequence[Rates], free_waiting: bool) -> None:
        self._instance, self._network, self._rates, self._free_waiting = instance, network, rates, free_waiting
        self._places = instance.places
        self._period_ends = [*network.period_starts[1:].tolist(), math.inf]

    def route(self, vehicle_type: int, stops: Sequence[int], departures: Sequence[float]) -> PlannedRoute:
        """Drive a route whose stops are numbered from 1, and check every window, load and departure."""
        instance = self._instance
        kind = instance.vehicle_types[vehicle_type]
        depot = instance.depot_index(kind)
        opens, closes = instance.hours(kind)
        slack = TOLERANCE * max(1.0, abs(opens), abs(departures[-1]), min(abs(closes), 1e3 * abs(departures[-1])))
        places = [len(instance.depots) + stop - 1 for stop in stops]
        demands = [instance.stops[stop - 1].demand for stop in stops]
        _require(sum(demands) <= kind.capacity * (1 + TOLERANCE), "a vehicle is over capacity")
        _require(kind.fixed_start is None or abs(departures[0] - kind.fixed_start) <= slack, "a fixed start is missed")
        legs: list[Leg] = []
        ready = opens
        for tail, head, departure in zip([depot, *places], [*places, depot], departures, strict=True):
            here, there = self._places[tail], self._places[head]
            _require(departure >= ready - slack, f"a vehicle leaves {here.id} before it is ready")
            _require(self._free_waiting or not legs or departure <= ready + slack, f"a vehicle lingers at {here.id}")
            load = math.fsum(demands[len(legs) :])
            arrival, distance, kg = self._drive(vehicle_type, tail, head, departure, load)
            start = ready = arrival
            if isinstance(there, Stop):
                start = arrival if there.earliest is None else max(arrival, there.earliest)
                ready = start + there.service
                _require(there.latest is None or start <= there.latest + slack, f"a vehicle is late at {there.id}")
            legs.append(
                Leg(
                    to=there.id,
                    departure=departure,
                    arrival=arrival,
                    start=start,
                    end=ready,
                    load=load,
                    distance=distance,
                    emissions_kg=kg if self._rates else None,
                    path=self._network.geometry(tail, head).tolist() if self._network.geometry else (),
                )
            )
        _require(ready <= closes + slack, "a vehicle returns after the end of its day")
        totals = Totals(
            emissions_kg=sum(leg.emissions_kg or 0.0 for leg in legs) if self._rates else None,
            distance=sum(leg.distance for leg in legs),
            duration=ready - departures[0],
            vehicles=1,
        )
        return PlannedRoute(
            vehicle_type=kind.name,
            stops=tuple(leg.to for leg in legs[:-1]),
            departures=tuple(departures),
            legs=tuple(legs),
            totals=totals,
        )

    def plan(self, routes: Sequence[PlannedRoute]) -> Totals:
        """Check the visits and the fleet of routes that `route` returned, and add them up."""
        instance = self._instance
        visited = sorted(stop for route in routes for stop in route.stops)
        _require(visited == sorted(stop.id for stop in instance.stops), "not every stop is visited exactly once")
        used = Counter(route.vehicle_type for route in routes)
        for kind in instance.vehicle_types:
            _require(kind.count is None or used[kind.name] <= kind.count, f"too many vehicles of type {kind.name}")
        _require(instance.max_vehicles is None or len(routes) <= instance.max_vehicles, "too many vehicles")
        return Totals(
            emissions_kg=sum(route.totals.emissions_kg or 0.0 for route in routes) if self._rates else None,
            distance=sum(route.totals.distance for route in routes),
            duration=sum(route.totals.duration for route in routes),
            vehicles=len(routes),
        )

    def _drive(self, vehicle_type: int, tail: int, head: int, now: float, load: float) -> tuple[float, float, float]:
        """Arrival, distance and kg."""
        network, arc = self._network, tail * len(self._places) + head
        distance = kg = 0.0
        for section in range(network.first_section[arc], network.first_section[arc + 1]):
            left = float(network.lengths[section])
            _require(left < math.inf, "a vehicle takes a closed road")
            distance += left
            for period in range(bisect_right(self._period_ends, now), len(self._period_ends)):
                speed = float(network.speeds[network.profiles[section], period])
                part = min(left, max(self._period_ends[period] - now, 0.0) * speed)
                now, left = now + part / speed, left - part
                if self._rates:
                    empty, extra = self._rates[vehicle_type].at(speed)
                    kg += part * (empty + extra * load)
                if left <= 0:
                    break
        return now, distance, kg


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ReplayError(f"the plan failed its replay: {fault}")
