"""Solving under `Settings.keep`, as an ordinary day.

A locked route is scored by itself, and its stops and its vehicle leave the day. Each other kept route gets a vehicle
type of its own, which alone has what that route's stops need.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from tdgvrp_core.engine.evaluate import Scorer
from tdgvrp_core.engine.plans.report import with_vehicles_counted
from tdgvrp_core.engine.replan.earlier import fitted
from tdgvrp_core.engine.replan.regulars import with_drivers_settled
from tdgvrp_core.model.instance import Instance, Stop, VehicleType, with_only
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Balance, Result, Totals
from tdgvrp_core.model.rules import PIN
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.model.shifts import duty, first_of_their_vehicles
from tdgvrp_core.model.wording import refuse_warnings
from tdgvrp_core.problem import tolerances
from tdgvrp_core.registry import Registry

BATCH_STOPS = 150  # locked routes are scored a few at a time, since tables grow with the square of their stops


class Locks:
    """`rest` is the day that is left to solve, and `origins` gives the user's name for each type that it adds."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        routes, self._notes = fitted(instance, settings.keep)
        self.routes = with_drivers_settled(instance, routes)
        if settings.strict:
            refuse_warnings(self._notes)
        self.settings = settings.replace(keep=self.routes) if settings.keep else settings
        self._instance, self._locked = instance, [route for route in self.routes if route.locked]
        self._scored: Result | None = None
        self.origins = {_own_name(route): route.vehicle_type or "" for route in self.routes if not route.locked}
        self.rest = _rest(instance, self.routes, settings.allow_unserved) if self.routes else instance

    @property
    def cost_and_longest_shift(self) -> tuple[float, float]:
        """Of the locked routes, once they are scored."""
        return (0.0, 0.0) if self._scored is None else (self._scored.objective or 0.0, _longest_shift(self._scored))

    @property
    def locked_types(self) -> list[VehicleType]:
        """That of each locked route."""
        kinds = {kind.name: kind for kind in self._instance.vehicle_types}
        return [kinds[route.vehicle_type or ""] for route in self._locked]

    def score(self, registry: Registry) -> Result | None:
        """Score the locked routes. Return the solve's result if they rule out any plan."""
        day = self._instance
        if overloads := [] if self.settings.allow_unserved else list(_overloads(day, self.routes)):
            reasons, stops = zip(*overloads, strict=True)
            settings, notes = self.settings.with_defaults(day), (*day.notes, *self._notes)
            return Result(
                instance=day.name,
                status="infeasible",
                reasons=reasons,
                blamed_stops=sum(stops, ()),
                settings=settings,
                notes=notes,
            )
        if not self._locked:
            return None
        scores = (self._score(routes, registry) for routes in _batches(self._locked))
        self._scored = scored = with_vehicles_counted(day, reduce(_both, scores))
        if day.max_vehicles is not None and _vehicles(day, self._locked) > day.max_vehicles and not scored.violations:
            scored = scored.replace(violations=[f"It has more routes than the {day.max_vehicles} that are allowed."])
        if not scored.violations:
            return None
        return Result(
            instance=day.name,
            status="infeasible",
            reasons=tuple(f"What is locked breaks a rule. {violation}" for violation in scored.violations),
            blamed_stops=scored.blamed_stops,
            settings=scored.settings,
            notes=(*scored.notes, *self._notes),
        )

    def _score(self, routes: Sequence[OwnRoute], registry: Registry) -> Result:
        day = with_only(self._instance, {stop for route in routes for stop in route.stops})
        used = Counter(route.vehicle_type for route in routes)  # the others get their work in the rest of the day
        kinds = [kind.replace(count=used[kind.name]) if kind.min_stops else kind for kind in day.vehicle_types]
        day = day.replace(vehicle_types=kinds)
        return Scorer(day, self.settings, registry).score(routes)

    def whole(self, result: Result) -> Result:
        """From a result for the rest, that for the day."""
        if not self.routes and not self._notes:
            return result
        result = result.replace(notes=(*result.notes, *self._notes))
        result = result if self._scored is None else _with_locked(result, self._scored)
        return renamed(result, self.origins)


def renamed(result: Result, origins: Mapping[str, str]) -> Result:
    """With the type that each added one was taken from, and one emission basis for each type."""
    if not origins:
        return result

    def origin(name: str) -> str:
        return origins.get(name, name)

    routes = [route.replace(vehicle_type=origin(route.vehicle_type)) for route in result.routes]
    bases = {origin(basis.vehicle_type): basis for basis in result.emission_bases}
    return result.replace(routes=routes, emission_bases=[own.replace(vehicle_type=name) for name, own in bases.items()])


def _overloads(day: Instance, routes: Sequence[OwnRoute]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """A reason and its stops, for each kept route whose goods cannot fit on its vehicle in any order."""
    kinds, kg = {kind.name: kind for kind in day.vehicle_types}, " kg" * (day.units == "metric")
    needed = {stop.id: stop for stop in day.stops if stop.penalty is None}
    for route in (route for route in routes if not route.locked):
        kind, stops = kinds[route.vehicle_type or ""], [needed[stop] for stop in route.stops if stop in needed]
        amounts = [(max(sum(s.demand for s in stops), sum(s.pickup for s in stops)), kind.capacity, kg)]
        amounts += [(sum(s.loads.get(n, 0.0) for s in stops), most, f" {n}") for n, most in kind.capacities.items()]
        for amount, most, unit in amounts:
            if amount > most * kind.trips * (1 + tolerances.LOAD):
                trips = f" for each of {kind.trips} trips" if kind.trips > 1 else ""
                reason = (
                    f"Route {route.number} carries {amount:g}{unit} of {most:g}{trips}, and its stops are kept on it."
                )
                yield reason, tuple(stop.id for stop in stops)


def _batches(routes: Sequence[OwnRoute]) -> list[list[OwnRoute]]:
    batches: list[list[OwnRoute]] = [[]]
    for route in routes:
        if sum(len(other.stops) for other in batches[-1]) > BATCH_STOPS:
            batches.append([])
        batches[-1].append(route)
    return batches


def _both(one: Result, other: Result) -> Result:
    """The scores of two sets of routes, as one."""
    faults = {name: (*getattr(one, name), *getattr(other, name)) for name in ("violations", "blamed_stops")}
    return _with_locked(one, other).replace(**faults)


def _vehicles(instance: Instance, routes: Sequence[OwnRoute]) -> int:
    return sum(first_of_their_vehicles(instance, [route.vehicle_type or "" for route in routes]))


def _own_name(route: OwnRoute) -> str:
    return f"{route.vehicle_type} (route {route.number})"


def _rest(instance: Instance, routes: Sequence[OwnRoute], allow_unserved: bool) -> Instance:
    locked, pinned = [route for route in routes if route.locked], [route for route in routes if not route.locked]
    rest = with_only(instance, {stop.id for stop in instance.stops}.difference(*(route.stops for route in locked)))
    pins = {stop: f"{PIN}{route.number}" for route in pinned for stop in route.stops}
    most = None if instance.max_vehicles is None else max(instance.max_vehicles - _vehicles(instance, locked), 0)
    return rest.replace(
        stops=[_pinned(stop, pins.get(stop.id), allow_unserved) for stop in rest.stops] if pins else rest.stops,
        vehicle_types=_fleet(instance, routes),
        max_vehicles=most,
    )


def _pinned(stop: Stop, pin: str | None, allow_unserved: bool) -> Stop:
    """A kept stop is not optional. If some must be left out, it goes before all the others."""
    if pin is not None:
        return stop.replace(needs=(*stop.needs, pin), penalty=None, priority=1)
    return stop.replace(priority=stop.priority + 1) if allow_unserved and stop.priority else stop


def _fleet(instance: Instance, routes: Sequence[OwnRoute]) -> list[VehicleType]:
    kinds = instance.vehicle_types
    taken, by_name = Counter(route.vehicle_type for route in routes), {kind.name: kind for kind in kinds}
    busy, free, own = {duty(instance, by_name[route.vehicle_type or ""], route.driver) for route in routes}, [], []
    for kind in kinds:
        count = None if kind.count is None else kind.count - taken[kind.name]
        drivers = [driver for driver in kind.drivers if duty(instance, kind, driver) not in busy]
        free.append(kind.replace(count=count, drivers=drivers))
    for route in (route for route in routes if not route.locked):
        kind = by_name[route.vehicle_type or ""].replace(count=1, drivers=[route.driver] if route.driver else [])
        own.append(kind.replace(name=_own_name(route), has=(*kind.has, f"{PIN}{route.number}")))
    # A type with no vehicle left only costs time. But a day needs some type, and an objective in money some rate.
    fleet = [*(kind for kind in free if kind.count != 0), *own]
    is_enough = fleet and any(kind.has_rates for kind in fleet) == any(kind.has_rates for kind in kinds)
    return fleet if is_enough else [*free, *own]


def _with_locked(result: Result, locked: Result) -> Result:
    assert locked.totals is not None and locked.objective is not None
    values = {"objective": result.objective, "lower_bound": result.lower_bound, "root_bound": result.root_bound}
    result = result.replace(
        **{name: value + locked.objective for name, value in values.items() if value is not None},
        emission_bases=tuple({b.vehicle_type: b for b in (*result.emission_bases, *locked.emission_bases)}.values()),
        snap_distances=locked.snap_distances | result.snap_distances,
        notes=tuple(dict.fromkeys((*result.notes, *locked.notes))),
    )
    if result.totals is None or result.objective is None:
        return result
    bound, gap = result.lower_bound or 0.0, result.gap
    if gap is not None:
        gap = min(gap, (result.objective - bound) / (bound if bound > tolerances.NEAR_ZERO else 1.0))
    return result.replace(
        routes=(*result.routes, *locked.routes),
        totals=_sum(result.totals, locked.totals),
        gap=gap,
        balance=result.balance and _balance_with(result.balance, locked),
    )


def _balance_with(balance: Balance, locked: Result) -> Balance:
    assert locked.totals is not None and locked.objective is not None
    shifts = "longest_before", "longest", "shortest_possible"
    return balance.replace(
        best=_sum(balance.best, locked.totals),
        best_objective=balance.best_objective + locked.objective,
        **{name: max(getattr(balance, name), _longest_shift(locked)) for name in shifts},
    )


def _longest_shift(result: Result) -> float:
    return max(route.totals.duration for route in result.routes)


def _sum(one: Totals, other: Totals) -> Totals:
    sums = {
        name: None
        if value is None and getattr(other, name) is None
        else math.fsum([value or 0, getattr(other, name) or 0])
        for name, value in one
    }
    kg, tonne_km = sums["emissions_kg"], sums["tonne_km"]
    return one.replace(**sums | {"kg_per_tonne_km": kg / tonne_km if kg is not None and tonne_km else None})
