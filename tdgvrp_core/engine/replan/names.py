"""Giving each route the number, the vehicle and the driver of the earlier route that it is most like."""

import itertools
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from tdgvrp_core.engine.tables.alike import pool_of
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import PlannedRoute, Result


class Earlier(NamedTuple):
    kept: Sequence[OwnRoute]  # these go first
    others: Sequence[OwnRoute]
    numbers: Collection[int]  # that a new route must not get: also those of vehicles that are gone


def with_names(instance: Instance, result: Result, earlier: Earlier) -> Result:
    if not (earlier.numbers or any(kind.drivers for kind in instance.vehicle_types)):
        return result
    routes = _renamed(instance, result.routes, earlier) if earlier.numbers else list(result.routes)
    return result.replace(routes=_staffed(instance, routes))


def _renamed(instance: Instance, routes: Sequence[PlannedRoute], earlier: Earlier) -> list[PlannedRoute]:
    kept, others, taken = earlier
    pools = {kind.name: pool_of(kind) for kind in instance.vehicle_types}
    spare = Counter({kind.name: len(routes) if kind.count is None else kind.count for kind in instance.vehicle_types})
    pairs = []
    for index, route in enumerate(routes):
        stops = set(route.stops)
        for position, old in enumerate((*kept, *others)):
            if pools[old.vehicle_type or ""] == pools[route.vehicle_type]:
                shared = len(stops.intersection(old.stops))
                pairs.append((not (shared and position < len(kept)), -shared, index, position, old))
    named: dict[int, PlannedRoute] = {}
    for *_, index, _position, old in sorted(pairs):
        kind = old.vehicle_type or ""
        if index not in named and spare[kind] and all(route.number != old.number for route in named.values()):
            named[index] = routes[index].replace(vehicle_type=kind, number=old.number, driver=old.driver)
            spare[kind] -= 1
    numbers = (number for number in itertools.count(1) if number not in taken)
    for index, route in enumerate(routes):
        if index not in named:
            kind = next(name for name in pools if pools[name] == pools[route.vehicle_type] and spare[name])
            named[index] = route.replace(vehicle_type=kind, number=next(numbers))
            spare[kind] -= 1
    return sorted(named.values(), key=lambda route: route.number or 0)


def _staffed(instance: Instance, routes: Sequence[PlannedRoute]) -> list[PlannedRoute]:
    """A driver stays with a route, unless its type has a list of drivers which that one is no longer on."""
    listed = {kind.name: kind.drivers for kind in instance.vehicle_types}
    stays = [not listed[route.vehicle_type] or route.driver in listed[route.vehicle_type] for route in routes]
    busy, staffed = {route.driver for route, is_kept in zip(routes, stays, strict=True) if is_kept}, []
    for route, is_kept in zip(routes, stays, strict=True):
        driver = route.driver if is_kept else next((d for d in listed[route.vehicle_type] if d not in busy), "")
        busy.add(driver)
        staffed.append(route.replace(driver=driver))
    return staffed
