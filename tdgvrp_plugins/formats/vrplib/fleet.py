"""The vehicles of a file that lists them one by one, or that gives them rules."""

from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from tdgvrp_core import InputError, Instance, Note, Objective, VehicleType
from tdgvrp_plugins.formats.text import BadLines, located, number, whole_number
from tdgvrp_plugins.formats.vrplib.entries import ALLOWED_CLIENTS, VEHICLE_KEYS, Entry

COST_SCALE = 100  # the published HFVRP files hold their costs in hundredths, to make them whole numbers
LEAST_SCALED_RATE = 10  # for a unit of distance, which tells such a file
MOST_VEHICLES = 100_000


def with_fleet(instance: Instance, entries: Mapping[str, Entry], path: Path) -> Instance:
    """Vehicles that are alike and follow each other are one type, so that a solution's routes still line up."""
    one_by_one = any(f"{key}_SECTION" in entries for key in VEHICLE_KEYS) or ALLOWED_CLIENTS in entries
    if one_by_one and not 0 < (instance.max_vehicles or 0) <= MOST_VEHICLES:
        raise InputError(
            f"a section lists the vehicles, so VEHICLES must say how many there are, up to {MOST_VEHICLES:,}"
        )
    vehicles: list[dict[str, Any]] = [{} for _ in range(instance.max_vehicles or 0 if one_by_one else 1)]
    for key, field in VEHICLE_KEYS.items():
        for vehicle, (line, cells) in zip(vehicles, _rows(entries, key, len(vehicles), path), strict=False):
            with located(path, line):
                if len(cells) != 1:
                    raise InputError(f"a row of {key}_SECTION needs the vehicle's number and one value")
                vehicle[field] = str(whole_number(cells[0], key)) if field == "depot" else number(cells[0], key)
    notes = _scale_costs(vehicles, entries)
    stops = _with_zones(instance, vehicles, entries, path)
    if len(instance.depots) > 1 and "depot" not in vehicles[0]:
        raise InputError("there are several depots, so VEHICLES_DEPOT_SECTION must say where each vehicle starts")
    kinds, first = [], 1
    for fields, alike in groupby(vehicles):
        count = len(list(alike))
        name = f"vehicle {first}" if count == 1 else f"vehicles {first}-{first + count - 1}"
        kinds.append(VehicleType(**fields, name=name, count=count) if one_by_one else VehicleType(**fields))
        first += count
    objective = Objective(cost=1) if any(kind.has_rates for kind in kinds) else instance.objective
    return instance.replace(stops=stops, vehicle_types=kinds, objective=objective, notes=(*instance.notes, *notes))


def _rows(entries: Mapping[str, Entry], key: str, count: int, path: Path) -> list[tuple[int, list[str]]]:
    """A line and its values for each vehicle; none if the file has neither the key nor its section."""
    name = f"{key}_SECTION"
    if name not in entries:
        return [(entries[key].line, [entries[key].value])] * count if key in entries else []
    if key in entries:
        raise InputError(f"{key} and {name} cannot both be given", line=entries[name].line)
    found, bad = dict[int, tuple[int, list[str]]](), BadLines(path)
    for line, (label, *cells) in entries[name].rows:
        with bad.at(line):
            if (vehicle := whole_number(label, "the vehicle")) in found or not 1 <= vehicle <= count:
                raise InputError(
                    f"vehicle {vehicle} is {'listed twice' if vehicle in found else f'not one of {count}'}"
                )
            found[vehicle] = line, cells
    bad.report()
    if len(found) != count:
        raise InputError(f"{name} has {len(found)} rows, but VEHICLES is {count}", line=entries[name].line)
    return [found[vehicle] for vehicle in sorted(found)]


def _scale_costs(vehicles: list[dict[str, Any]], entries: Mapping[str, Entry]) -> list[Note]:
    """Without a cost for each unit of distance, that is one."""
    if not {"cost_per_km", "cost_per_day"} & vehicles[0].keys():
        return []
    rates = [vehicle.get("cost_per_km", 1.0) for vehicle in vehicles]
    is_scaled = all(rate >= LEAST_SCALED_RATE and rate.is_integer() for rate in rates)
    scale = COST_SCALE if is_scaled and "TYPE" in entries and entries["TYPE"].value.upper() == "HFVRP" else 1
    for vehicle in vehicles:
        vehicle["cost_per_km"] = vehicle.get("cost_per_km", 1) / scale
        vehicle["cost_per_day"] = vehicle.get("cost_per_day", 0) / scale
    cause = f"The costs are taken to be in hundredths, as in the published HFVRP files, and divided by {scale}."
    return [Note("units", cause, subject="fleet")] if scale > 1 else []


def _with_zones(
    instance: Instance, vehicles: list[dict[str, Any]], entries: Mapping[str, Entry], path: Path
) -> list[Any]:
    """The stops. Those that the same vehicles may serve are one zone, which is a skill."""
    rows = _rows(entries, ALLOWED_CLIENTS.removesuffix("_SECTION"), len(vehicles), path)
    allowed: dict[str, set[int]] = {stop.id: set() for stop in instance.stops}
    for vehicle, (line, cells) in enumerate(rows):
        with located(path, line):
            for node in (str(whole_number(cell, "a client")) for cell in cells):
                if node not in allowed:
                    raise InputError(f"node {node} is not a client")
                allowed[node].add(vehicle)
    groups = [group for group in dict.fromkeys(map(frozenset, allowed.values())) if len(group) < len(rows)]
    zones = {group: f"zone {number}" for number, group in enumerate(groups, 1)}
    for vehicle, fields in enumerate(vehicles):
        fields["has"] = [zone for group, zone in zones.items() if vehicle in group]
    needs = {stop: zones.get(frozenset(group)) for stop, group in allowed.items()}
    return [stop.replace(needs=[needs[stop.id]]) if needs[stop.id] else stop for stop in instance.stops]
