"""Whose emissions they are: a route's are shared among its stops, and a stop belongs to a customer."""

import math
from collections import defaultdict
from typing import NamedTuple

from tdgvrp_core.model.instance import Depot, Instance, Stop
from tdgvrp_core.model.result import PlannedRoute, Result

EARTH_DIAMETER_KM = 12742.0176
NUMBERED = "number "  # how the key of a customer who has one starts


class Customer(NamedTuple):
    """Its stops on any day have the same `key`."""

    key: str
    title: str


def customer_of(stop: Stop) -> Customer:
    """By its number, or else by its address. A stop that has neither goes by its name or its id."""
    if stop.customer_no:
        return Customer(NUMBERED + stop.customer_no, stop.customer_no)
    if stop.address:
        return Customer(f"address {address_key(stop.address)}", stop.address)
    return Customer(f"name {stop.name}", stop.name) if stop.name else Customer(f"id {stop.id}", stop.id)


def possible_keys(title: str) -> list[str]:
    """Those that a customer with this title may have, in the order of `customer_of`."""
    return [NUMBERED + title, f"address {address_key(title)}", f"name {title}", f"id {title}"]


def address_key(address: str) -> str:
    return " ".join(address.casefold().replace(",", " ").split())


def direct_km(instance: Instance, depot: Depot | Stop, stop: Stop) -> float:
    """As the crow flies. A day that has no coordinates has only the distances that it lists."""
    if depot.x is None or depot.y is None or stop.x is None or stop.y is None:
        ids = [place.id for place in instance.places]
        return instance.distances[ids.index(depot.id)][ids.index(stop.id)] if instance.distances else 0.0
    if instance.coordinates != "geographic":
        return math.hypot(stop.x - depot.x, stop.y - depot.y)
    north, east = (math.sin(math.radians(apart) / 2) ** 2 for apart in (stop.y - depot.y, stop.x - depot.x))
    haversine = north + math.cos(math.radians(depot.y)) * math.cos(math.radians(stop.y)) * east
    return EARTH_DIAMETER_KM * math.asin(math.sqrt(min(haversine, 1.0)))


def shares_of(instance: Instance, route: PlannedRoute) -> dict[str, float]:
    """In kg by stop, in proportion to the kg delivered and picked up times the direct distance from the depot.

    Where that is zero for the whole route, the distance alone counts, or else the weight, or else all stops alike.
    """
    if route.totals.emissions_kg is None or not route.stops:
        return {}
    places, by_id = {place.id: place for place in instance.depots}, {stop.id: stop for stop in instance.stops}
    stops = [by_id[name] for name in dict.fromkeys(route.stops)]
    kg, km = [stop.demand + stop.pickup for stop in stops], [direct_km(instance, places[route.depot], s) for s in stops]
    freight = [weight * distance for weight, distance in zip(kg, km, strict=True)]
    parts = next(each for each in (freight, km, kg, [1.0] * len(stops)) if any(each))
    kg_per_part = route.totals.emissions_kg / math.fsum(parts)
    return {stop.id: kg_per_part * part for stop, part in zip(stops, parts, strict=True)}


def with_shares(instance: Instance, result: Result) -> Result:
    shares = defaultdict[str, float](float)
    for route in result.routes:
        for stop, kg in shares_of(instance, route).items():
            shares[stop] += kg
    return result.model_copy(update={"shares_kg": dict(shares)})
