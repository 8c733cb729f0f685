"""The parts of a plan that several formats share."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from tdgvrp_core import Depot, Instance, PlannedRoute, Result, Stop, visits

Value = TypeVar("Value")


def numbered(result: Result) -> Iterator[tuple[int, PlannedRoute]]:
    return zip(result.numbers, result.routes, strict=True)


def particulars(place: Depot | Stop) -> dict[str, str]:
    """The address and the details, by title."""
    details = place.details if isinstance(place, Stop) else {}
    return beside({"Address": place.address} if place.address else {}, details)


def beside(own: Mapping[str, Value], details: Mapping[str, Value]) -> dict[str, Value]:
    """A detail never takes the place of something else that has its title."""
    return {**own, **{f"{title} (of the order)" if title in own else title: text for title, text in details.items()}}


def windows(instance: Instance, place: Depot | Stop, phrases: Mapping[str, str] | None = None) -> str:
    """Empty for a depot, and for a stop that is open all day."""
    texts = []
    for window in place.windows if isinstance(place, Stop) else ():
        opens, closes = (None if time is None else instance.format_time(time) for time in window)
        if opens or closes:
            form = "{} to {}" if opens and closes else "from {}" if opens else "until {}"
            texts.append((phrases[form] if phrases else form).format(*filter(None, (opens, closes))))
    return ", ".join(texts)


def status(result: Result) -> str | None:
    return "Out of date" if any(note.code == "out-of-date" for note in result.notes) else None


def track(instance: Instance, route: PlannedRoute) -> list[tuple[float, float]]:
    """The (x, y) of each place, with the way between them."""
    spots = [(visit.place.x or 0.0, visit.place.y or 0.0) for visit in visits(instance, route)]
    return [spots[0], *(point for leg, spot in zip(route.legs, spots[1:], strict=True) for point in (*leg.path, spot))]


def basis(result: Result, vehicle_type: str) -> tuple[str | None, str | None, str | None]:
    """The model, the scope and the fuel factor."""
    found = next((each for each in result.emission_bases if each.vehicle_type == vehicle_type), None)
    return (found.model, found.scope, found.fuel_factor) if found else (None, None, None)
