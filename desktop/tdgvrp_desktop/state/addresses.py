"""Places that were given by address: where they are put."""

import math
from collections.abc import Callable, Mapping
from statistics import median

from tdgvrp_core import AddressMatch, Depot, Instance, Stop

Place = Depot | Stop
STAND_IN_DEGREES = 0.002  # between the places that are not found, so that each can be picked up


def with_places(instance: Instance, change: Callable[[Place], Place]) -> Instance:
    return instance.replace(depots=list(map(change, instance.depots)), stops=list(map(change, instance.stops)))


def placed(instance: Instance, matches: Mapping[str, AddressMatch]) -> Instance:
    """The map needs a position for every place, so those that are still not found line up in the middle."""

    def matched(place: Place) -> Place:
        match = matches.get(place.address) if place.is_unfound else None
        return place.replace(x=match.x, y=match.y, match=match) if match else place

    if not any(place.is_unfound for place in instance.places):
        return instance
    instance = with_places(instance, matched)
    known = [(place.x or 0.0, place.y or 0.0) for place in instance.places if not place.is_unfound] or [(0.0, 0.0)]
    (x, y), lost = map(median, zip(*known, strict=True)), [place.id for place in instance.places if place.is_unfound]
    spots = {
        name: (x + STAND_IN_DEGREES * (1 + n % 10), y - STAND_IN_DEGREES * (1 + n // 10)) for n, name in enumerate(lost)
    }
    return with_places(instance, lambda place: unfound(place, *spots[place.id]) if place.id in spots else place)


def unfound(place: Place, x: float, y: float) -> Place:
    x, y = min(x, 180), max(y, -90)
    return place.replace(x=x, y=y, match=AddressMatch(x=x, y=y, found="", level="area", confidence=0))


def confirmed(place: Place, match: AddressMatch) -> Place:
    """It keeps its level: a spot somewhere on the right street is still not the house."""
    return place.replace(x=match.x, y=match.y, match=match.replace(confidence=1, alternatives=()))


def worst_first(instance: Instance) -> list[Place]:
    """One place for each address in doubt. Of those that are equally unsure, the one furthest out comes first."""
    doubtful = {place.address: place for place in reversed(instance.places) if place.doubt}
    middle = [median(getattr(place, axis) or 0.0 for place in instance.places) for axis in "xy"]

    def badness(place: Place) -> tuple[float, float]:
        assert place.match is not None
        return place.match.confidence, -math.dist(middle, (place.match.x, place.match.y))

    return sorted(doubtful.values(), key=badness)


def with_stand_ins(instance: Instance) -> Instance:
    """So that every place can be drawn."""
    has_gaps = instance.coordinates == "geographic" and any(None in (place.x, place.y) for place in instance.places)
    return placed(instance, {}) if has_gaps else instance
