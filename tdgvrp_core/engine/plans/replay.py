"""A plain simulator that every plan passes through before it is returned.

It reads the instance and the network, never the arc tables, so a fault in those or in a pricer cannot hide here.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence

from tdgvrp_core.engine.tables.rates import Rates
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, Stop, distinct_times
from tdgvrp_core.model.result import Leg, PlannedRoute, Totals

TOLERANCE = 1e-8  # relative to the time or load at hand


class ReplayError(RuntimeError):
    """The search produced a plan that does not hold. This is a bug, and no result is returned."""


def _refuse(fault: str, stops: Sequence[str]) -> None:
    raise ReplayError(f"the plan failed its replay: {fault}")


class Simulator:
    """`on_fault` hears of each broken rule and the stops concerned. `grace` is lateness that does not count."""

    def __init__(
        self,
        instance: Instance,
        network: Network,
        rates: Sequence[Rates],
        free_waiting: bool,
        on_fault: Callable[[str, Sequence[str]], None] = _refuse,
        grace: float = 0.0,
    ) -> None:
        self._instance, self._network, self._rates, self._free_waiting = instance, network, rates, free_waiting
        self._fault, self._grace = on_fault, grace
        self._places = instance.places
        self._horizon = max(abs(limit) for depot in instance.depots for limit in (depot.earliest, depot.latest))
        self._period_ends = [*network.period_starts[1:].tolist(), math.inf]

    def route(self, vehicle_type: int, stops: Sequence[int], departures: Sequence[float | None]) -> PlannedRoute:
        """Drive a route whose stops are numbered from 1, and check it. A departure of None is as soon as possible."""
        instance, clock = self._instance, self._instance.format_time
        kind = instance.vehicle_types[vehicle_type]
        depot = instance.depot_index(kind)
        opens, closes = instance.hours(kind)
        places = [len(instance.depots) + stop - 1 for stop in stops]
        demands = [instance.stops[stop - 1].demand for stop in stops]
        if sum(demands) > kind.capacity * (1 + TOLERANCE):
            self._fault(f"the vehicle is over capacity: it carries {sum(demands):g} of {kind.capacity:g}", ())
        legs: list[Leg] = []
        ready = opens if kind.fixed_start is None else kind.fixed_start
        for tail, head, given in zip([depot, *places], [*places, depot], departures, strict=True):
            here, there, departure = self._places[tail], self._places[head], ready if given is None else given
            may_linger = self._free_waiting if legs else kind.fixed_start is None
            if departure < ready - self._slack(ready):
                self._fault(
                    f"the vehicle leaves {here.id} at {clock(departure)}, before it is ready at {clock(ready)}", ()
                )
            if departure > ready + self._slack(ready) and not may_linger:
                self._fault(f"the vehicle lingers at {here.id} until {clock(departure)}, past {clock(ready)}", ())
            load = math.fsum(demands[len(legs) :])
            arrival, distance, kg = self._drive(vehicle_type, tail, head, departure, load)
            start = ready = arrival
            if isinstance(there, Stop):
                start = arrival if there.earliest is None else max(arrival, there.earliest)
                ready = start + there.service
                if there.latest is not None and start > there.latest + self._slack(start):
                    self._fault(f"the vehicle is late at {there.id}: {self._lateness(start, there.latest)}", [there.id])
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
        if ready > closes + self._slack(ready):
            self._fault(f"the vehicle returns after the end of its day: {self._lateness(ready, closes)}", ())
        return PlannedRoute(
            vehicle_type=kind.name,
            stops=tuple(leg.to for leg in legs[:-1]),
            departures=tuple(leg.departure for leg in legs),
            legs=tuple(legs),
            totals=self._totals([legs]),
        )

    def plan(self, routes: Sequence[PlannedRoute]) -> Totals:
        """Check the visits and the fleet of routes that `route` returned, and add them up."""
        instance, visits = self._instance, Counter(stop for route in routes for stop in route.stops)
        for stop in instance.stops:
            if visits[stop.id] != 1:
                self._fault(f"stop {stop.id} is visited {visits[stop.id]} times, not exactly once", [stop.id])
        used = Counter(route.vehicle_type for route in routes)
        for kind in instance.vehicle_types:
            if kind.count is not None and used[kind.name] > kind.count:
                self._fault(f"there are too many vehicles of type {kind.name}: {used[kind.name]} of {kind.count}", ())
        if instance.max_vehicles is not None and len(routes) > instance.max_vehicles:
            self._fault(f"there are too many vehicles: {len(routes)} of {instance.max_vehicles}", ())
        return self._totals([route.legs for route in routes])

    def _totals(self, routes: Sequence[Sequence[Leg]]) -> Totals:
        legs = [leg for route in routes for leg in route]
        kg = math.fsum(leg.emissions_kg or 0.0 for leg in legs)
        tonne_km = math.fsum(leg.load * leg.distance for leg in legs) / 1000
        return Totals(
            emissions_kg=kg if self._rates else None,
            distance=math.fsum(leg.distance for leg in legs),
            duration=math.fsum(route[-1].arrival - route[0].departure for route in routes),
            vehicles=len(routes),
            tonne_km=tonne_km if self._rates else None,
            kg_per_tonne_km=kg / tonne_km if self._rates and tonne_km > 1e-12 else None,
        )

    def _slack(self, time: float) -> float:
        return self._grace + TOLERANCE * max(1.0, abs(time), min(self._horizon, 1e3 * max(abs(time), 1.0)))

    def _lateness(self, time: float, limit: float) -> str:
        return "{} instead of {} at the latest".format(*distinct_times(self._instance, time, limit))

    def _drive(self, vehicle_type: int, tail: int, head: int, now: float, load: float) -> tuple[float, float, float]:
        """Arrival, distance and kg."""
        network, arc = self._network, tail * len(self._places) + head
        distance = kg = 0.0
        for section in range(network.first_section[arc], network.first_section[arc + 1]):
            left = float(network.lengths[section])
            if left == math.inf:
                self._fault(fault := f"there is no way from {self._places[tail].id} to {self._places[head].id}", ())
                raise InputError(fault)  # whoever forgives that still cannot go on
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
