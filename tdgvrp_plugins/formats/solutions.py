"""Routes from the files that solvers write."""

import re
from pathlib import Path

from tdgvrp_core import InputError, Instance, OwnRoute, Result, RouteReader
from tdgvrp_plugins.formats.text import located, numbered_lines, read_text, whole_number


class VrplibRoutes(RouteReader):
    """Stops are numbered from 1 in the instance's order. A line `Types:` numbers each route's vehicle type likewise."""

    name = "vrplib"
    summary = "A VRPLIB solution"
    suffixes = (".sol",)

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        routes, kinds = [], []
        for line, text in numbered_lines(read_text(path)):
            with located(path, line):
                if route := re.fullmatch(r"(?i)route\s*#?\s*\d+\s*:(.*)", text):
                    routes.append(_named(route[1], [stop.id for stop in instance.stops], "stop"))
                elif types := re.fullmatch(r"(?i)types\s*:(.*)", text):
                    kinds = _named(types[1], [kind.name for kind in instance.vehicle_types], "vehicle type")
        if not any(routes):
            raise InputError("there is no line such as 'Route #1: 3 1 2'", path)
        if kinds and len(kinds) != len(routes):
            raise InputError(f"there are {len(routes)} routes, but {len(kinds)} types", path)
        return [
            OwnRoute(stops=tuple(stops), vehicle_type=kinds[index] if kinds else None)
            for index, stops in enumerate(routes)
            if stops
        ]


class ResultRoutes(RouteReader):
    """To score yesterday's plan under other traffic, or under another emission model."""

    name = "json"
    summary = "A result that tdgvrp saved"
    suffixes = (".json",)

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        result = Result.model_validate_json(read_text(path, unicode_only=True))
        return [OwnRoute(stops=r.stops, vehicle_type=r.vehicle_type, departures=r.departures) for r in result.routes]


def _named(text: str, names: list[str], what: str) -> list[str]:
    numbers = [whole_number(cell, f"a {what}") for cell in text.split()]
    if wrong := [number for number in numbers if not 1 <= number <= len(names)]:
        raise InputError(f"there is no {what} {wrong[0]}: they are numbered from 1 to {len(names)}")
    return [names[number - 1] for number in numbers]
