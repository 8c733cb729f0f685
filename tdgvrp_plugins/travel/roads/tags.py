"""What OpenStreetMap's tags mean for a delivery vehicle."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]
CLASSES = ("motorway", "main", "secondary", "local")
# For each kind of highway: its class, and the km/h assumed in free flow where it has no `maxspeed`.
HIGHWAYS = {
    "motorway": (0, 100.0),
    "motorway_link": (0, 55.0),
    "trunk": (1, 70.0),
    "trunk_link": (1, 45.0),
    "primary": (1, 50.0),
    "primary_link": (1, 40.0),
    "secondary": (2, 45.0),
    "secondary_link": (2, 35.0),
    "tertiary": (2, 35.0),
    "tertiary_link": (2, 30.0),
    "unclassified": (3, 30.0),
    "residential": (3, 25.0),
    "road": (3, 25.0),
    "service": (3, 15.0),
    "living_street": (3, 10.0),
    "pedestrian": (3, 7.0),
    "track": (3, 15.0),
}
CLOSED_UNLESS_TAGGED = {"pedestrian", "track"}
ALLOWED = {"yes", "permissive", "designated", "destination", "delivery", "customers", "unknown", "discouraged"}
SOLID_BARRIERS = {"bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "sump_buster", "stile", "wall"}
SOLID_BARRIERS |= {"kissing_gate", "turnstile", "fence", "chain", "planter"}
KMH_PER_MPH = 1.609344


def permission(tags: Tags, heavy: bool) -> bool | None:
    """By the most specific access tag; None if there is none."""
    for key in ("hgv" if heavy else "goods", "motorcar", "motor_vehicle", "vehicle", "access"):
        if value := tags.get(key):
            return not ALLOWED.isdisjoint(part.strip() for part in value.split(";"))
    return None


def is_open(tags: Tags, heavy: bool) -> bool:
    highway = tags.get("highway")
    if highway not in HIGHWAYS or tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return False
    if highway in CLOSED_UNLESS_TAGGED:  # a bare access=yes there is about walkers
        return bool(permission({key: value for key, value in tags.items() if key != "access"}, heavy))
    return permission(tags, heavy) is not False


def blocks(tags: Tags, heavy: bool) -> bool:
    """Whether a node with a `barrier` tag stops the vehicle."""
    allowed = permission(tags, heavy)
    return tags.get("barrier") in SOLID_BARRIERS if allowed is None else not allowed


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether the way may be driven along its nodes, and against them."""
    implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway:motor_vehicle") or tags.get("oneway") or ("yes" if implied else "no")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def speed_limit(tags: Tags, direction: str, heavy: bool) -> float:
    """In km/h, the lowest if there are several; 0 if none is given as a number."""
    limits = []
    for value in (tags.get(f"maxspeed:{direction}") or tags.get("maxspeed"), heavy and tags.get("maxspeed:hgv")):
        for number, miles in re.findall(r"(\d+(?:\.\d+)?)\s*(mph)?", value or ""):
            limits.append(float(number) * (KMH_PER_MPH if miles else 1.0))
        limits += [7.0] * (value == "walk")
    return min((limit for limit in limits if limit >= 3), default=0.0)
