"""What the emissions of some days rest on, in words that name no customer."""

from collections.abc import Sequence

from tdgvrp_core.history.days import Day
from tdgvrp_core.model.result import PlannedRoute
from tdgvrp_core.model.wording import SHARING

Driven = Sequence[tuple[Day, PlannedRoute]]
METHOD = (
    f"{SHARING} That is how the GLEC Framework and ISO 14083 treat a delivery round; the figures are not certified or "
    "audited. A stop with no weight has no share, unless its whole route has none: then the distance alone counts."
)
SCOPES = {
    "WTW": "well to wheel, so with the making of the fuel",
    "TTW": "tank to wheel, so the exhaust alone",
    None: "",
}
ROADS = {"roads": "the roads of OpenStreetMap", "osrm": "a routing server's roads", "straight": "straight lines"}


def factors(routes: Driven) -> list[str]:
    used = (
        basis
        for day, route in routes
        for basis in day.result.emission_bases
        if basis.vehicle_type == route.vehicle_type
    )
    each = dict.fromkeys((basis.vehicle, basis.model, basis.fuel_factor, basis.scope) for basis in used)
    return [
        "; ".join(filter(None, (f"For {vehicle or 'a vehicle'}: the model '{model}'", factor, SCOPES[scope]))) + "."
        for vehicle, model, factor, scope in each
    ]


def assumptions(routes: Driven) -> list[str]:
    models = dict.fromkeys(choice.name for day, _ in routes if (choice := day.result.settings.travel_model))
    ways = " and ".join(ROADS.get(name, f"the travel model '{name}'") for name in models)
    km = sum(route.totals.distance for _, route in routes)
    measured = sum(route.totals.measured_km or 0.0 for _, route in routes)
    speeds = (
        f"were measured on {measured / km:.0%} of the distance, and are assumed elsewhere"
        if measured
        else "are assumed"
    )
    return [
        "The figures are modelled from the routes as they were planned, and not measured from the fuel that was used.",
        f"Distances follow {ways or 'the plans'}, and the speeds {speeds}.",
        "Only driving counts: not cooling, idling at a stop, the depot, or the making of the vehicles.",
        *dict.fromkeys(day.result.attribution for day, _ in routes if day.result.attribution),
    ]
