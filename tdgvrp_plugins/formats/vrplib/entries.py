"""The keys and sections of a file."""

from dataclasses import dataclass, field

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.text import cells_of, numbered_lines

TYPES = (
    "CVRP",
    "ACVRP",
    "VRPTW",
    "CVRPTW",
    "HFVRP",
    "MDVRP",
    "MDVRPTW",
    "SDVRP",
    "SDVRPTW",
    "PCVRP",
    "PCVRPTW",
    "VRPSPD",
)
KEYS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE"}
KEYS |= {
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "DEPOT_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISTANCE",
}
# The fields that each section fills, in the order of its columns. An empty name is a column that means nothing here.
NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "LINEHAUL_SECTION": ("demand",),
    "BACKHAUL_SECTION": ("pickup",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
    "SERVICE_TIME_SECTION": ("service",),
    "PRIZE_SECTION": ("penalty",),
    "PICKUP_AND_DELIVERY_SECTION": ("", "earliest", "latest", "service", "pickup", "demand"),
}
# Each is a key with one value for all vehicles or, with _SECTION, a row for each.
VEHICLE_KEYS = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "depot",
    "VEHICLES_MAX_DURATION": "max_hours",
    "VEHICLES_MAX_DISTANCE": "max_km",
    "VEHICLES_FIXED_COST": "cost_per_day",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_km",
}
ALLOWED_CLIENTS = "VEHICLES_ALLOWED_CLIENTS_SECTION"
KNOWN = {*KEYS, *NODE_SECTIONS, *VEHICLE_KEYS, *(f"{key}_SECTION" for key in VEHICLE_KEYS), ALLOWED_CLIENTS}


@dataclass
class Entry:
    """A key with its value, or a section with its rows."""

    line: int
    value: str = ""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def entries_of(text: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    section: Entry | None = None
    for line, content in numbered_lines(text):
        key, colon, value = (part.strip() for part in content.partition(":"))
        key = key.upper()
        if key == "EOF":
            break
        if key.startswith("#"):
            continue
        if not colon and not key.endswith("_SECTION"):
            if section is None:
                raise InputError(f"'{content[:40]}' is neither a KEY : VALUE line nor in a section", line=line)
            section.rows.append((line, cells_of(content)))
            continue
        if key not in KNOWN:
            raise InputError(f"{key[:40]} is not supported, and ignoring it could give a wrong plan", line=line)
        if key in entries and key != "COMMENT":
            raise InputError(f"{key} is already on line {entries[key].line}", line=line)
        if key == "TYPE" and value.upper() not in TYPES:
            raise InputError(f"the TYPE {value[:40]} is not supported; these are: {', '.join(TYPES)}", line=line)
        entries[key] = Entry(line, value)
        section = entries[key] if key.endswith("_SECTION") else None
    return entries
