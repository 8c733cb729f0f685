"""The rules that a day may have beyond windows and one capacity."""

from tdgvrp_core.model.instance import Instance

TITLES = {
    "optional-stops": "optional stops",
    "skills": "skills",
    "capacities": "further capacities",
    "pickups": "pick-ups",
    "windows": "several windows",
    "longest-shift": "a longest shift",
    "break": "a break",
    "range": "a range",
    "reloading": "reloading",
    "another-end": "another end",
}


def rules_of(instance: Instance) -> frozenset[str]:
    """Those that can change this day's plans."""
    stops, kinds = instance.stops, instance.vehicle_types
    homes = [instance.depots[instance.depot_index(kind)].id for kind in kinds]
    limited = {name for kind in kinds for name in kind.capacities}
    has = {
        "optional-stops": any(stop.penalty is not None for stop in stops),
        "skills": any(not kind.meets(stop.needs) for stop in stops if stop.needs for kind in kinds),
        "capacities": any(limited & set(stop.loads) for stop in stops) or any(kind.max_stops for kind in kinds),
        "pickups": any(stop.pickup for stop in stops),
        "windows": any(stop.later_windows for stop in stops),
        "longest-shift": any(kind.max_hours for kind in kinds),
        "break": any(kind.break_min for kind in kinds),
        "range": any(kind.max_km for kind in kinds),
        "reloading": any(kind.trips > 1 for kind in kinds),
        "another-end": any(kind.ends_at not in (None, home) for kind, home in zip(kinds, homes, strict=True)),
    }
    return frozenset(rule for rule, is_given in has.items() if is_given)
