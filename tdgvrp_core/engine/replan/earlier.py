"""An earlier plan's routes, fitted to a day that may have lost stops or vehicles since."""

import itertools
from collections import Counter
from collections.abc import Sequence

from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.wording import listed


def fitted(instance: Instance, routes: Sequence[OwnRoute]) -> tuple[list[OwnRoute], list[Note]]:
    """Each with its number and its type, and only stops of this day. Also warnings of what was dropped."""
    stops, depots = {stop.id for stop in instance.stops}, {depot.id for depot in instance.depots}
    visits = Counter(stop for route in routes for stop in route.stops if stop not in depots)
    if repeated := [stop for stop, count in visits.items() if count > 1]:
        raise InputError(f"the given routes visit {listed(repeated)} more than once")
    gone = [stop for stop in visits if stop not in stops]
    cause = f"the given routes name stops that this day lacks: {listed(gone)}."
    notes = [Note.warning("unknown-stops", cause, subject="routes", names=gone)] if gone else []
    left = {kind.name: len(routes) if kind.count is None else kind.count for kind in instance.vehicle_types}
    kept = []
    named = [_with_its_driver(instance, route) for route in _named(instance, routes)]
    # If there are fewer vehicles than routes, those of drivers who are off give way, and then the short ones.
    for route in sorted(named, key=lambda route: (_is_off(instance, route), not route.locked, -len(route.stops))):
        if not (calls := tidy_calls(route.stops, stops, depots)):
            continue
        if not left.get(kind := route.vehicle_type or ""):
            lacks = f"driver ({route.driver})" if _is_off(instance, route) else f"vehicle ({kind})"
            cause = f"route {route.number} has no {lacks}, so its stops are planned afresh."
            notes.append(Note.warning("route-dropped", cause, subject="routes", names=calls))
            continue
        left[kind] -= 1
        kept.append(route if calls == route.stops else route.replace(stops=calls, departures=route.departures[:1]))
    return sorted(kept, key=lambda route: route.number or 0), notes


def tidy_calls(calls: Sequence[str], stops: set[str], depots: set[str]) -> tuple[str, ...]:
    """Only these stops, and only the calls at a depot that then lie between two of them."""
    tidy: list[str] = []
    for call in calls:
        if call in stops or (call in depots and tidy and tidy[-1] in stops):
            tidy.append(call)
    return tuple(tidy[:-1] if tidy and tidy[-1] in depots else tidy)


def _is_off(instance: Instance, route: OwnRoute) -> bool:
    """Whether its type lists drivers, and its own is no longer among them."""
    drivers = next((kind.drivers for kind in instance.vehicle_types if kind.name == route.vehicle_type), ())
    return bool(route.driver and drivers) and route.driver not in drivers


def _with_its_driver(instance: Instance, route: OwnRoute) -> OwnRoute:
    """A route follows its driver to another vehicle. Its times and its reloads were those of the old one."""
    kinds = [kind.name for kind in instance.vehicle_types if route.driver in kind.drivers and kind.count != 0]
    if not kinds or route.vehicle_type in kinds:
        return route
    depots = {depot.id for depot in instance.depots}
    stops = [call for call in route.stops if call not in depots] or route.stops
    return route.replace(vehicle_type=kinds[0], stops=stops, departures=())


def _named(instance: Instance, routes: Sequence[OwnRoute]) -> list[OwnRoute]:
    given = [route.number for route in routes if route.number]
    if len(set(given)) < len(given):
        raise InputError("two of the given routes have the same number")
    kinds, free = instance.vehicle_types, (number for number in itertools.count(1) if number not in given)
    if len(kinds) > 1 and any(route.vehicle_type is None for route in routes):
        raise InputError(f"each given route needs its vehicle type: one of {', '.join(kind.name for kind in kinds)}")
    return [
        route.replace(number=route.number or next(free), vehicle_type=route.vehicle_type or kinds[0].name)
        for route in routes
    ]
