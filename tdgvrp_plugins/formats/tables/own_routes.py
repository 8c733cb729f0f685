"""A planner's own routes, from a spreadsheet."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tdgvrp_core import InputError, Instance, OwnRoute, RouteReader, VehicleType
from tdgvrp_plugins.formats.tables.fields import (
    DRIVER,
    LABELS,
    STOP,
    TIME,
    VEHICLE_ID,
    VEHICLE_TYPE,
    label,
    length,
    moment,
    span,
)
from tdgvrp_plugins.formats.tables.grid import Cell, Grid, Row, listed, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.columns import header_of
from tdgvrp_plugins.formats.tables.headers.fields import Field
from tdgvrp_plugins.formats.tables.numbers import mostly_numbers
from tdgvrp_plugins.formats.tables.remarks import guesses
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.tables.table import Choices, Table
from tdgvrp_plugins.formats.tables.times.nights import Window, within

# Those of the schedules that tdgvrp writes, in which the stops' own columns may have any title.
SCHEDULE = {
    "route": "Route",
    "vehicle_type": "Vehicle type",
    "driver": "Driver",
    "order": "Order",
    "stop": "ID",
    "start": "Leave",
    "outcome": "Outcome",
    "break": "Break starts",
    "more_breaks": "More breaks",
}
ALWAYS_IN_A_SCHEDULE = {"Route", "Vehicle type", "Order", "ID", "Leave"}
FAILED, OFF_THE_ROAD = "failed", "off the road"
DONE_WORDS = {"done", "delivered", "completed", "complete", "served", "collected", "finished", "ok"}
FAILED_WORDS = {FAILED, "missed", "refused", "undelivered", "notdelivered", "nothome", "closed"}


class _Visit(NamedTuple):
    row: Row
    order: float
    place: str
    vehicle_type: str
    leaves: float | None
    breaks: tuple[float, ...] = ()


class RouteTable(RouteReader):
    """One row for each visit, as in the schedules that tdgvrp writes, or one row for each route."""

    name = "table"
    title = "Table of routes"
    summary = "Routes from a spreadsheet"
    suffixes = (".xlsx", ".csv", ".tsv", ".txt", ".xls", ".ods")

    def read(self, path: Path, instance: Instance) -> list[OwnRoute]:
        known = stops_by_name(instance)
        table = _table(read_grids(path), route_fields(known))
        is_listed = "stop" not in table.columns and "stops" in table.columns
        key = next((field for field in ("route", "vehicle", "driver") if field in table.columns), "route")
        table.require(*([] if is_listed else [key, "stop"]))
        routes: dict[str, list[_Visit]] = {}
        for row in table.rows:
            name = str(row.number) if is_listed else table.text(row, key)
            if name:  # a stop that the planner left out has none
                routes.setdefault(name, []).extend(_visits(table, row, instance, known, is_listed))
        made = []
        merged = {stop.id for stop in instance.stops if "+" in stop.id}
        for visits in routes.values():
            if route := _route(table, _once_each(sorted(visits, key=lambda visit: visit.order), merged), instance):
                made.append(_marked(table, _named(table, route, visits[0].row, instance), visits))
        table.finish()
        if not made:
            raise table.error("there are no routes under the header")
        made = _with_types(table, made, instance)
        self.read_notes = [note for note in guesses(table) if note.severity == "warning"]
        is_numbering = len({route.number for route in made} - {None}) == len(made)
        return made if is_numbering else [route.replace(number=None) for route in made]


def stops_by_name(instance: Instance) -> dict[str, str]:
    """The id of each place: by that id, or by a name, a customer's number or a merged order that no other has."""
    pairs = [(place.name, place.id) for place in instance.places]
    pairs += [(name, stop.id) for stop in instance.stops for name in (stop.customer_no, *stop.id.split("+"))]
    uses = Counter(name for name, _ in set(pairs))
    by_name = {name: place for name, place in pairs if name and uses[name] == 1}
    return by_name | {place.id: place.id for place in instance.places}


def route_fields(known: Collection[str]) -> dict[str, Field]:
    """A stop is named as in a list of stops, and a vehicle as in a fleet."""

    def are_stops(cells: list[Cell]) -> bool:
        return any(text_of(cell) in known for cell in cells)

    stop, name = LABELS["id"], LABELS["name"]
    return {
        "route": label("Route", "route routeid routeno routenumber tour trip round", "route, trips",
                       "id number name code"),
        "vehicle": replace(VEHICLE_ID, meanings=f"{VEHICLE_ID.meanings}, vehicle, vehicle name"),
        "vehicle_type": VEHICLE_TYPE,
        "driver": DRIVER,
        "order": Field("Order", "order sequence seq position stoporder reihenfolge", "position", "stop route",
                       fits=mostly_numbers),
        "stop": replace(stop, names=f"{stop.names} stop | {name.names} order", fits=are_stops,
                        meanings=f"{stop.meanings} | {name.meanings}, order"),
        "stops": Field("Stops", "stops stopids"),
        "start": moment("Leave", "leave departure depart leaves start starttime", "departure", f"{TIME} actual"),
        "outcome": label("Outcome", "outcome status", "status", STOP),
        "delay": length("Delay", "delay delaymin runninglate", "lateness"),
        "break": moment(SCHEDULE["break"], "breakstarts"),
        "more_breaks": span(SCHEDULE["more_breaks"], "morebreaks"),
    }  # fmt: skip


def _table(grids: list[Grid], fields: dict[str, Field]) -> Table:
    for grid in (grid for grid in grids if grid.rows and not grid.hidden):
        if set(titles := grid.rows[0].cells) >= ALWAYS_IN_A_SCHEDULE:
            own = {key: titles.index(title) + 1 for key, title in SCHEDULE.items() if title in titles}
            return Table(grid, fields, Choices(dict.fromkeys(fields.keys() - {"delay"}, 0) | own), "routes")
    return Table(max(grids, key=lambda grid: (not grid.hidden, header_of(grid, fields)[0])), fields, subject="routes")


def _named(table: Table, route: OwnRoute, row: Row, instance: Instance) -> OwnRoute:
    """A route may be called by its number, or by its driver."""
    name, drivers = table.text(row, "route"), {driver for kind in instance.vehicle_types for driver in kind.drivers}
    number = int(name) if name.isdecimal() and len(name) < 7 else 0
    return route.replace(number=number or None, driver=table.text(row, "driver") or (name if name in drivers else ""))


def _type_of(table: Table, row: Row, instance: Instance) -> str:
    """That which the row names, or else the only one that its vehicle or its driver can be of."""
    kinds, stated = instance.vehicle_types, table.text(row, "vehicle_type")
    for text in filter(None, (table.text(row, field) for field in ("vehicle", "driver", "route"))):
        own = [
            kind.name
            for kind in kinds
            if kind.name.startswith(stated) and (f" {kind.name}".endswith(f" {text}") or text in kind.drivers)
        ]
        if len(own) == 1 and not text.isdecimal() and all(kind.name != stated for kind in kinds):
            return own[0]
    return stated


def _once_each(visits: list[_Visit], merged: Collection[str]) -> list[_Visit]:
    """Orders that have been merged into one stop are served at the last of their rows."""
    last = {visit.place: visit for visit in visits}
    return [visit for visit in visits if visit.place not in merged or last[visit.place] is visit]


def _with_types(table: Table, routes: list[OwnRoute], instance: Instance) -> list[OwnRoute]:
    """A route that names none gets the smallest free vehicle that carries it, the heaviest route first."""
    kg, routes = {stop.id: stop.demand for stop in instance.stops}, list(routes)
    loads = [sum(kg.get(stop, 0.0) for stop in route.stops) for route in routes]
    kinds, guessed = sorted(instance.vehicle_types, key=lambda kind: kind.capacity), []
    for index in sorted(range(len(routes)), key=lambda index: -loads[index]):
        if routes[index].vehicle_type is None and len(kinds) > 1:
            used = Counter(route.vehicle_type for route in routes)
            free = [kind for kind in kinds if kind.count is None or kind.count > used[kind.name]] or kinds
            kind = next((kind for kind in free if kind.capacity >= loads[index]), free[-1])
            routes[index] = routes[index].replace(vehicle_type=kind.name)
            guessed.append(f"'{kind.name}' for the one that starts with {routes[index].stops[0]}")
    if guessed:
        cause = f"no vehicle is named, so the smallest that will do is taken: {listed(guessed)}."
        table.notes.append(table.warning("guessed-vehicle", cause, "Add a column 'vehicle type' or 'driver'."))
    return routes


def _marked(table: Table, route: OwnRoute, visits: list[_Visit]) -> OwnRoute:
    """With what has happened to it. Any other outcome, such as "open", says nothing."""
    words = {
        visit.place: simplified(table.text(visit.row, "outcome")) for visit in visits if visit.place in route.stops
    }
    delays = (table.record(visit.row, {"delay": table.hours}) or {} for visit in visits)
    return route.replace(
        done=[stop for stop, word in words.items() if word in DONE_WORDS],
        failed=[stop for stop, word in words.items() if word in FAILED_WORDS],
        delay_min=60 * max(delay.get("delay", 0.0) for delay in delays),
        stranded=() if simplified(OFF_THE_ROAD) in words.values() else None,
    )


def _visits(table: Table, row: Row, instance: Instance, known: Mapping[str, str], is_listed: bool) -> list[_Visit]:
    def of_the_day(clock: float | None) -> float:
        day = Window(instance.day_start, instance.day_start + max(depot.latest for depot in instance.depots))
        return (within(day, Window(clock)).opens or 0.0) - instance.day_start

    def leaves(row: Row, field: str) -> float:
        return table.number(row, field) if instance.units == "none" else of_the_day(table.clock(row, field))

    def breaks() -> tuple[float, ...]:
        if not table.text(row, "break"):
            return ()
        more = table.spans(row, "more_breaks") if table.text(row, "more_breaks") and instance.units == "metric" else []
        return leaves(row, "break"), *(of_the_day(span.opens) for span in more)

    fields = table.record(row, {"order": table.number, "start": leaves}) or {}
    order, kind, time = fields.get("order", 0.0), _type_of(table, row, instance), fields.get("start")
    assert isinstance(order, float) and isinstance(time, float | None)
    field = "stops" if is_listed else "stop"
    with table.reading(row, field):
        text = table.text(row, field)
        ids = [text] if not is_listed or text in known else [name.strip() for name in re.split(r"[,;>]", text)]
        ids = [word for name in ids for word in ([name] if name in known or not is_listed else name.split())]
        if unknown := [name for name in ids if name not in known]:
            alike = next((name for name in known if name.lstrip("0").lower() == unknown[0].lstrip("0").lower()), None)
            raise InputError(f"there is no stop '{unknown[0][:40]}'" + f"; is it '{alike}'?" * bool(alike))
        ids = [known[name] for name in ids]
        if is_listed:  # its time is that of the depot
            return [_Visit(row, 0, name, kind, None if n else time) for n, name in enumerate(["", *ids])]
        return [_Visit(row, order, ids[0], kind, time, breaks())]
    return []


def _route(table: Table, visits: list[_Visit], instance: Instance) -> OwnRoute | None:
    depots = {"", *(depot.id for depot in instance.depots)}
    served = [index for index, visit in enumerate(visits) if visit.place not in depots]
    if not served:
        return None
    stops, homes = visits[served[0] : served[-1] + 1], {visit.place for visit in visits} & depots - {""}
    kinds = {visit.vehicle_type for visit in visits} - {""}
    based = [kind.name for kind in instance.vehicle_types if homes <= _depots_of(instance, kind)]
    with table.reading(next((visit.row for visit in stops if visit.place in depots), visits[0].row)):
        if len(stops) > len(served) and all(kind.trips == 1 for kind in instance.vehicle_types):
            raise InputError("a route cannot go back to the depot to reload; give its vehicle trips, or make it two")
        if len(kinds) > 1:
            raise InputError(f"the route has several vehicle types: {', '.join(sorted(kinds))}")
        kind = kinds.pop() if kinds else based[0] if len(based) == 1 else None
        if not based or (kind in {each.name for each in instance.vehicle_types} and kind not in based):
            raise InputError(f"its vehicle is not based at {' and '.join(sorted(homes))}")
        start = next((visit.leaves for visit in visits[: served[0]] if visit.leaves is not None), None)
        if (
            start is None
            and not served[0]
            and len({visit.leaves for visit in stops} - {None}) == 1
            and _is_start(table)
        ):
            return OwnRoute(stops=tuple(v.place for v in stops), vehicle_type=kind, departures=(_only_time(stops),))
        departures = (start, *(visit.leaves for visit in stops))
        breaks = [time for visit in stops for time in visit.breaks]
        return OwnRoute(stops=[visit.place for visit in stops], vehicle_type=kind, departures=departures, breaks=breaks)
    return None


def _depots_of(instance: Instance, kind: VehicleType) -> set[str]:
    ends = instance.depot_index(kind), instance.end_index(kind)
    return {instance.depots[index].id for index in ends if index is not None}


def _is_start(table: Table) -> bool:
    """With no row for the depot, one time under such a header is when the route starts."""
    return table.titles[table.columns["start"]].lower().startswith(("start", "depart"))


def _only_time(visits: list[_Visit]) -> float | None:
    return next(visit.leaves for visit in visits if visit.leaves is not None)
