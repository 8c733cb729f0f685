"""Who may drive along a way, or through a barrier."""

from enum import IntEnum

from tdgvrp_plugins.travel.roads.tags.highways import Tags
from tdgvrp_plugins.travel.roads.tags.sizes import metres


class Access(IntEnum):
    CLOSED = 0
    OPEN = 1
    AVOIDED = 2  # it may be used, but is no short cut: a car park, or a gate that has to be opened
    AT_ENDS = 3  # only to reach a stop or to leave one


DIRECTIONS = ("forward", "backward")
FOR_ALL = {"yes", "permissive", "designated", "official", "unknown", "discouraged"}
FOR_VISITORS = {"destination", "delivery", "customers"}
CLOSED_UNLESS_TAGGED = {"pedestrian", "track"}
NO_THOROUGHFARES = {"driveway", "parking_aisle", "parking", "drive-through"}
OPEN_BARRIERS = {"no", "cattle_grid", "border_control", "toll_booth", "sally_port", "entrance", "height_restrictor"}
OPEN_BARRIERS |= {"arch", "bump_gate", "coupure"}
GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
LIGHT_WIDTH_M, HEAVY_WIDTH_M = 1.9, 2.3


def modes(heavy: bool) -> tuple[str, ...]:
    """The names that the vehicle goes by, the most specific first."""
    return "hgv" if heavy else "goods", "motorcar", "motor_vehicle", "vehicle"


def way_access(tags: Tags, direction: str, heavy: bool) -> Access:
    if _is_impassable(tags, heavy) or not _runs(tags, direction, heavy):
        return Access.CLOSED
    if tags["highway"] in CLOSED_UNLESS_TAGGED:  # a bare access=yes there is about walkers
        return _permission(tags, modes(heavy), direction) or Access.CLOSED
    given = _permission(tags, (*modes(heavy), "access"), direction)
    if given in (None, Access.OPEN):
        return Access.AVOIDED if tags.get("service") in NO_THOROUGHFARES else Access.OPEN
    return given


def barrier_access(tags: Tags, heavy: bool) -> Access:
    """A barrier blocks unless a tag lets the vehicle through, or it is of a kind that is known to."""
    kind = tags["barrier"]
    if tags.get("locked") == "yes" or _is_too_narrow(tags, heavy):
        return Access.CLOSED
    is_low_kerb = kind == "kerb" and (tags.get("kerb") in ("lowered", "flush", "no") or "highway" in tags)
    usual = Access.OPEN if kind in OPEN_BARRIERS or is_low_kerb else Access.AVOIDED if kind in GATES else Access.CLOSED
    given = _permission(tags, (*modes(heavy), "access"), "")
    return usual if given is None else given


def _permission(tags: Tags, keys: tuple[str, ...], direction: str) -> Access | None:
    """By the most specific tag; None if there is none."""
    for key in keys:
        if value := tags.get(f"{key}:{direction}") or tags.get(key):
            parts = {part.strip() for part in value.split(";")}
            return Access.OPEN if parts & FOR_ALL else Access.AT_ENDS if parts & FOR_VISITORS else Access.CLOSED
    return None


def _runs(tags: Tags, direction: str, heavy: bool) -> bool:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    given = (tags.get(key) for key in (*(f"oneway:{mode}" for mode in modes(heavy)), "oneway"))
    oneway = next(filter(None, given), "yes" if implied else "no")
    against = ("-1", "reverse") if direction == "forward" else ("yes", "true", "1")
    return oneway not in (*against, "reversible")  # the direction of the last depends on the hour


def _is_impassable(tags: Tags, heavy: bool) -> bool:
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or "impassable" in (tags.get("status"), tags.get("smoothness"))
        or tags.get("service") == "emergency_access"
        or metres(tags.get("width", "")) < LIGHT_WIDTH_M
        or _is_too_narrow(tags, heavy)
    )


def _is_too_narrow(tags: Tags, heavy: bool) -> bool:
    limit = min(metres(tags.get(key, "")) for key in ("maxwidth", "maxwidth:physical"))
    return limit < (HEAVY_WIDTH_M if heavy else LIGHT_WIDTH_M)
