"""A plan as the planner changes it: where stops go, and what is locked."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from tdgvrp_core import Instance, OwnRoute, Run, Stop
from tdgvrp_core.shared import tidy_calls

Routes = Sequence[OwnRoute]


class Target(NamedTuple):
    """Where stops are to go. With neither a route nor a new vehicle, they leave the plan."""

    route: int | None = None  # its number
    position: int | None = None  # before this one of its calls; None for where they fit best
    new_vehicle: str | None = None  # its type


def is_plan(run: Run | None) -> bool:
    """Whether it has routes that the planner may work on."""
    return run is not None and bool(run.result.routes) and run.purpose != "baseline"


def served_by(run: Run) -> set[str]:
    return {stop for route in run.result.routes for stop in route.stops}


def on_this_day(routes: Routes, instance: Instance) -> list[OwnRoute]:
    """Without the stops and the vehicle types that have been deleted since."""
    stops, depots = {stop.id for stop in instance.stops}, {depot.id for depot in instance.depots}
    kinds = {kind.name for kind in instance.vehicle_types}
    tidied = ((route, tidy_calls(route.stops, stops, depots)) for route in routes if route.vehicle_type in kinds)
    return [route if calls == route.stops else route.replace(stops=calls) for route, calls in tidied if calls]


def left_over(run: Run | None, instance: Instance) -> list[tuple[Stop, str]]:
    """The day's stops that are on no route of a plan, each with the reason."""
    if run is None or run.result.totals is None or run.purpose == "baseline":
        return []
    served, known = served_by(run), {stop.id for stop in run.instance.stops}
    reasons = {left.stop: left.reason for left in run.result.unserved}
    return [
        (stop, reasons.get(stop.id, "no route visits it" if stop.id in known else "it is new since this plan"))
        for stop in instance.stops
        if stop.id not in served
    ]


class Locks(NamedTuple):
    routes: frozenset[int]  # by number
    pins: frozenset[str]

    @classmethod
    def of(cls, keep: Routes) -> "Locks":
        numbers = frozenset(route.number for route in keep if route.locked and route.number)
        return cls(numbers, frozenset(stop for route in keep if not route.locked for stop in route.stops))

    def on(self, routes: Routes) -> tuple[OwnRoute, ...]:
        """As `Settings.keep` takes them, with each pinned stop on the vehicle that it has in these routes."""
        keep = []
        for route in routes:
            if route.number in self.routes:
                keep.append(route.replace(locked=True))
            elif pinned := [stop for stop in route.stops if stop in self.pins]:
                keep.append(route.replace(stops=pinned))
        return tuple(keep)


def held_stops(keep: Routes) -> frozenset[str]:
    return frozenset(stop for route in keep for stop in route.stops)


def without_vehicle(instance: Instance, routes: Routes, parked: OwnRoute) -> Instance:
    """With one vehicle fewer, and without its driver. A type with no count gets as many as stay on the road."""
    in_use = sum(route.vehicle_type == parked.vehicle_type for route in routes)
    kinds = [
        kind.replace(
            count=max((in_use if kind.count is None else kind.count) - 1, 0),
            drivers=[driver for driver in kind.drivers if driver != parked.driver],
        )
        if kind.name == parked.vehicle_type
        else kind
        for kind in instance.vehicle_types
    ]
    return instance.replace(vehicle_types=kinds)


def in_plan_order(stops: Collection[str], routes: Routes, instance: Instance) -> tuple[str, ...]:
    """Those of these ids that are stops; the ones on no route come last."""
    ids = [stop.id for stop in instance.stops if stop.id in stops]
    planned = [stop for route in routes for stop in route.stops if stop in ids]
    return tuple(dict.fromkeys([*planned, *ids]))
