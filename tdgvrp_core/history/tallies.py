"""Days added up by customer, by vehicle or by day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from tdgvrp_core.history.days import Day
from tdgvrp_core.model.instance import Stop
from tdgvrp_core.model.result import PlannedRoute
from tdgvrp_core.model.shares import customer_of, direct_km, shares_of
from tdgvrp_core.model.wording import short_proof

By = Literal["customer", "vehicle", "day"]
Row = dict[str, str | float | None]
TITLES = {
    "customer": "Customer",
    "name": "Name",
    "address": "Address",
    "vehicle": "Vehicle",
    "day": "Day",
    "days": "Days",
    "routes": "Routes",
    "stops": "Stops",
    "not_served": "Not served",
    "goods_kg": "Goods (kg)",
    "direct_tonne_km": "Tonne-km",
    "distance_km": "km",
    "hours": "Hours",
    "emissions_kg": "kg CO2e",
    "cost": "Cost",
    "currency": "Currency",
    "proof": "Proof",
}


class Delivery(NamedTuple):
    """One visit, with its share of its route's emissions."""

    day: Day
    route: PlannedRoute
    stop: Stop
    direct_km: float
    emissions_kg: float

    @property
    def goods_kg(self) -> float:
        return self.stop.demand + self.stop.pickup


def by_customer(days: Sequence[Day]) -> dict[str, list[Delivery]]:
    """By the customer's key."""
    deliveries = defaultdict(list)
    for day in days:
        stops, depots = ({place.id: place for place in each} for each in (day.instance.stops, day.instance.depots))
        for route in day.result.routes:
            for name, kg in shares_of(day.instance, route).items():
                stop = stops[name]
                assert isinstance(stop, Stop)
                km = direct_km(day.instance, depots[route.depot], stop)
                deliveries[customer_of(stop).key].append(Delivery(day, route, stop, km, kg))
    return deliveries


def tally(days: Sequence[Day], by: By) -> list[Row]:
    """The days in their order, and the others with the most emissions first."""
    if by == "day":
        return [_day_row(day) for day in days]
    rows = map(_customer_row, by_customer(days).values()) if by == "customer" else _vehicle_rows(days)
    return sorted(rows, key=lambda row: -float(row["emissions_kg"] or 0))


def amounts(deliveries: Sequence[Delivery]) -> dict[str, float]:
    return {
        "stops": len(deliveries),
        "goods_kg": sum(each.goods_kg for each in deliveries),
        "direct_tonne_km": sum(each.goods_kg * each.direct_km for each in deliveries) / 1000,
        "emissions_kg": sum(each.emissions_kg for each in deliveries),
    }


def in_figures(column: str, value: str | float | None) -> str:
    """For reading."""
    if value is None or isinstance(value, str):
        return value or ""
    digits = {"emissions_kg": 2, "cost": 2, "direct_tonne_km": 2, "distance_km": 1, "hours": 1}
    return f"{value:,.{digits.get(column, 0)}f}"


def _customer_row(deliveries: list[Delivery]) -> Row:
    last = deliveries[-1].stop
    row: Row = {"customer": customer_of(last).title, "name": last.name, "address": last.address}
    return {**row, "days": len({each.day.title for each in deliveries}), **amounts(deliveries)}


def _vehicle_rows(days: Sequence[Day]) -> Iterator[Row]:
    """Costs in different currencies are never added up."""
    routes = defaultdict(list)
    for day in days:
        for route in day.result.routes:
            currency = day.instance.currency if route.totals.cost else ""
            routes[route.vehicle_type, currency].append((day, route))
    for (name, currency), own in routes.items():
        yield {"vehicle": name, "days": len({day.title for day, _ in own}), **_of_routes(own), "currency": currency}


def _day_row(day: Day) -> Row:
    work = _of_routes([(day, route) for route in day.result.routes])
    assert day.result.totals is not None
    proof = "scored" if day.result.status == "evaluated" else short_proof(day.result)
    rest: Row = {"cost": day.result.totals.cost, "currency": day.instance.currency}
    return {"day": day.title, **work, **rest, "not_served": len(day.result.unserved), "proof": proof}


def _of_routes(routes: Sequence[tuple[Day, PlannedRoute]]) -> Row:
    totals = [route.totals for _, route in routes]
    served = (stop for day, route in routes for stop in day.instance.stops if stop.id in route.stops)
    costs = [each.cost for each in totals if each.cost is not None]
    return {
        "routes": len(routes),
        "stops": sum(len(route.stops) for _, route in routes),
        "goods_kg": sum(stop.demand + stop.pickup for stop in served),
        "distance_km": sum(each.distance for each in totals),
        "hours": sum(each.duration for each in totals),
        "emissions_kg": sum(each.emissions_kg or 0.0 for each in totals),
        "cost": sum(costs) if costs else None,
    }
