"""Routes from the files that solvers write."""

import re
from pathlib import Path

from tdgvrp_core import InputError, Instance, OwnRoute, Result, RouteReader, VehicleType
from tdgvrp_plugins.formats.text import located, numbered_lines, read_json, read_text, whole_number


class VrplibRoutes(RouteReader):
    """Places are numbered from 0, the depots first, and 0 is a reload. A line `Types:` numbers the routes' types.

    Without that line, a mixed fleet needs one route for each vehicle in turn, as PyVRP writes them.
    """

    name = "vrplib"
    title = "VRPLIB solution"
    summary = "A VRPLIB solution"
    suffixes = (".sol",)

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        routes, kinds, unserved, types = [], [], list[str](), instance.vehicle_types
        for line, text in numbered_lines(read_text(path)):
            with located(path, line):
                if route := re.fullmatch(r"(?i)route\s*#?\s*\d+\s*:(.*)", text):
                    routes.append((line, route[1].split()))
                elif left := re.fullmatch(r"(?i)unserved\s*:(.*)", text):
                    unserved = left[1].split()
                elif listed := re.fullmatch(r"(?i)types\s*:(.*)", text):
                    kinds = [types[_position(cell, 1, len(types), "vehicle type")] for cell in listed[1].split()]
        if not any(cells for _, cells in routes):
            raise InputError("there is no line such as 'Route #1: 3 1 2'", path)
        if kinds and len(kinds) != len(routes):
            raise InputError(f"there are {len(routes)} routes, but {len(kinds)} types", path)
        # Release 0.2 numbered the stops from 1 beside any depots. Its files name every stop, so that shows.
        is_from_one = "1" in {*unserved, *(cell for _, cells in routes for cell in cells)}
        first = 1 if is_from_one else sum(not depot.is_home for depot in instance.depots)
        counts = [kind.count or 0 for kind in types]
        if not kinds and len(types) > 1 and all(counts) and sum(counts) == len(routes):
            kinds = [kind for kind in types for _ in range(kind.count or 0)]
        own = []
        for index, (line, cells) in enumerate(routes):
            with located(path, line):
                own += [_route(instance, cells, first, kinds[index] if kinds else None)] if cells else []
        return own


class ResultRoutes(RouteReader):
    """To score yesterday's plan under other traffic, or under another emission model."""

    name = "json"
    title = "Saved result"
    summary = "A result that tdgvrp saved"
    suffixes = (".json",)

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        return list(Result.model_validate(read_json(path)).timed_routes)


def _route(instance: Instance, cells: list[str], first: int, kind: VehicleType | None) -> OwnRoute:
    home = instance.depots[instance.depot_index(kind or instance.vehicle_types[0])]
    calls = [
        home.id
        if cell == "0" and 0 < place < len(cells) - 1
        else instance.stops[_position(cell, first, len(instance.stops), "stop")].id
        for place, cell in enumerate(cells)
    ]
    return OwnRoute(stops=tuple(calls), vehicle_type=kind and kind.name)


def _position(cell: str, first: int, count: int, what: str) -> int:
    if not first <= (number := whole_number(cell, f"a {what}")) < first + count:
        raise InputError(f"there is no {what} {number}: they are numbered from {first} to {first + count - 1}")
    return number - first
