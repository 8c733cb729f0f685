"""A route as the rows of a schedule, for the command line, the writers and the app."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from typing import NamedTuple

from tdgvrp_core.model.instance import Depot, Instance, Stop
from tdgvrp_core.model.result import PlannedRoute
from tdgvrp_core.model.shares import shares_of


class Visit(NamedTuple):
    """The depot is the first. Distance and emissions are those of the leg that leads here."""

    place: Depot | Stop
    arrive: float | None = None
    start: float | None = None
    leave: float | None = None
    load: float | None = None  # on leaving
    distance: float | None = None
    emissions_kg: float | None = None
    wait: float | None = None  # before the service, apart from breaks
    late_min: float = 0.0
    failed: bool = False
    reloads: bool = False
    breaks: tuple[tuple[float, float], ...] = ()
    number: int | None = None  # of a stop, in its route
    share_kg: float | None = None  # a stop's share of the emissions of the whole route
    loading: tuple[Stop, ...] = ()  # the stops whose goods are loaded here, the last to be served first

    @property
    def breaks_before(self) -> tuple[tuple[float, float], ...]:
        """Those before the service."""
        return tuple(times for times in self.breaks if self.start is not None and times[1] <= self.start)


def visits(instance: Instance, route: PlannedRoute) -> Iterator[Visit]:
    """The rows of a route's schedule, from its depot to its end."""
    places, shares = {place.id: place for place in instance.places}, shares_of(instance, route)
    calls, numbers = [places[leg.to] for leg in route.legs], count(1)
    yield Visit(places[route.depot], leave=route.departures[0], load=route.legs[0].load, loading=_loading(calls))
    for position, (leg, onward) in enumerate(zip(route.legs, [*route.legs[1:], None], strict=True)):
        visit = Visit(place := calls[position], leg.arrival, distance=leg.distance, emissions_kg=leg.emissions_kg)
        if isinstance(place, Stop):
            visit = visit._replace(number=next(numbers), share_kg=shares.pop(place.id, None))
        else:
            visit = visit._replace(loading=_loading(calls[position + 1 :]))
        if onward is not None:
            visit = visit._replace(leave=onward.departure, load=onward.load)
        elif isinstance(place, Stop):  # the route ends here
            visit = visit._replace(leave=leg.done, load=max(leg.load - place.demand + place.pickup, 0.0))
        if visit.leave is not None:
            visit = visit._replace(start=leg.start, wait=leg.wait, late_min=leg.late_min, reloads=leg.reload)
        yield visit._replace(failed=leg.failed, breaks=leg.breaks)


def _loading(onward: Sequence[Depot | Stop]) -> tuple[Stop, ...]:
    trip = (place for place in takewhile(lambda place: isinstance(place, Stop), onward) if isinstance(place, Stop))
    return tuple(stop for stop in trip if stop.demand or any(stop.loads.values()) or not stop.pickup)[::-1]


def cells_of(instance: Instance, visit: Visit) -> dict[str, str]:
    """Its times and amounts as they are shown on a screen, by their columns' titles. Those that it lacks are empty."""
    metric, times = instance.units == "metric", {"Arrive": visit.arrive, "Start": visit.start, "Leave": visit.leave}
    cells = {title: "" if time is None else instance.format_time(time) for title, time in times.items()}
    waited = round((visit.wait or 0) * 60) if metric else round(visit.wait or 0, 1)
    return cells | {
        "Wait": f"{waited:g}{' min' * metric}" if waited else "",
        "Late": f"{math.ceil(round(visit.late_min, 2))} min late" if visit.late_min else "",
        "Load": "" if visit.load is None else f"{visit.load:g}",
        "km" if metric else "Distance": "" if visit.distance is None else f"{visit.distance:.1f}",
        "kg CO2e": "" if visit.emissions_kg is None else f"{visit.emissions_kg:.2f}",
        "Share, kg": "" if visit.share_kg is None else f"{visit.share_kg:.2f}",
    }
