"""The routes that a day's vehicles really drove: from their tracks, or from a log of arrivals."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tdgvrp_core import InputError, Instance, Note, OwnRoute
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables.grid import Row, listed, simplified
from tdgvrp_plugins.formats.tables.headers.columns import header_of
from tdgvrp_plugins.formats.tables.own_routes import route_fields, stops_by_name
from tdgvrp_plugins.formats.tables.remarks import guesses
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.tables.times.moments import date_in, moment_of
from tdgvrp_plugins.formats.text import read_bytes
from tdgvrp_plugins.globe import KM_PER_DEGREE, great_circle
from tdgvrp_plugins.travel.roads.learning.fixes import DAY, EPOCH, HOUR, Logbook, is_on_earth, joined
from tdgvrp_plugins.travel.roads.learning.gpx import is_gpx, read_gpx
from tdgvrp_plugins.travel.roads.learning.track_table import FIELDS, TRACKS, read_track_table

STANDING_KM, SHORTEST_STOP_SECONDS = 0.06, 90
NEAR_KM = 0.25  # from where a vehicle stood to a stop, whose address may be known only roughly
BY_IDS = Note("arrivals-by-id", "The log names its stops, and gives no positions.", subject="routes")


class Call(NamedTuple):
    vehicle: object
    arrival: float  # in the instance's time
    departure: float | None
    stop: str


def driven_routes(path: Path, instance: Instance) -> tuple[list[OwnRoute], list[Note]]:
    logbook = Logbook(None)
    if is_gpx((content := read_bytes(path, TRACKS.megabytes))[:4096]):
        read_gpx(path, content, logbook, lambda: None)
    elif table := _log_by_ids(path, instance):
        calls = list(_logged_calls(table, instance))
        return _routes(calls, path), [BY_IDS, *(note for note in guesses(table) if note.severity == "warning")]
    else:
        read_track_table(path, logbook, lambda addresses: [None] * len(addresses), lambda: None)
    if instance.coordinates != "geographic":
        raise InputError("tracks need stops with latitude and longitude", path)
    return _routes(list(_tracked_calls(logbook, instance, path)), path), logbook.notes


def _routes(calls: list[Call], path: Path) -> list[OwnRoute]:
    by_vehicle = defaultdict(list)
    for call in sorted(calls, key=lambda call: call.arrival):
        by_vehicle[call.vehicle].append(call)
    if not by_vehicle:
        raise InputError("no vehicle in it stands at any of this day's stops", path)
    return [
        OwnRoute(
            stops=[call.stop for call in own],
            arrivals=[call.arrival for call in own],
            departures=[None, *(call.departure for call in own)],
        )
        for own in by_vehicle.values()
    ]


def _log_by_ids(path: Path, instance: Instance) -> Table | None:
    arrival = replace(FIELDS["arrival"], names=f"{FIELDS['arrival'].names} | time actual")
    fields = {"stop": route_fields(stops_by_name(instance))["stop"], "arrival": arrival}
    fields |= {key: FIELDS[key] for key in ("departure", "vehicle", "trip", "date")}
    grid = max(read_grids(path, TRACKS), key=lambda grid: (not grid.hidden, header_of(grid, fields)[0]))
    table, known = Table(grid, fields, subject="routes"), stops_by_name(instance)
    has_positions = header_of(grid, {key: FIELDS[key] for key in ("lat", "coordinates")})[0] > 0
    named = sum(table.text(row, "stop") in known for row in table.rows[:5000])
    is_timed = "arrival" in table.columns and (not has_positions or "departure" in table.columns)
    return table if is_timed and named else None


def _logged_calls(table: Table, instance: Instance) -> Iterator[Call]:
    known, stops, strangers = stops_by_name(instance), {stop.id for stop in instance.stops}, []

    def time_in(row: Row, field: str) -> float:
        return (table.clock(row, field) or 0.0) - instance.day_start

    for row in (
        row for row in table.rows if not table.is_blank(row, "arrival") and _is_of_the_day(table, row, instance)
    ):
        times, name = table.record(row, dict.fromkeys(("arrival", "departure"), time_in)), table.text(row, "stop")
        if name not in known:
            strangers.append(name)
        elif times and known[name] in stops:
            vehicle = simplified(table.text(row, "vehicle")), simplified(table.text(row, "trip"))
            yield Call(vehicle, times["arrival"], times.get("departure"), known[name])
    table.finish()
    if strangers:
        table.notes.append(table.warning("unknown-stops", f"these are not among the day's stops: {listed(strangers)}."))


def _is_of_the_day(table: Table, row: Row, instance: Instance) -> bool:
    try:
        date = date_in(table.cell(row, "date")) or moment_of(table.cell(row, "arrival")).date
    except InputError:
        return True  # reading its time says what is wrong
    return not isinstance(date, datetime.date) or instance.date in (None, date)


def _tracked_calls(logbook: Logbook, instance: Instance, path: Path) -> Iterator[Call]:
    """Each stop was served when a vehicle stood nearest to it."""
    fixes = joined([*logbook.tracks, *logbook.legs])
    fixes = fixes.at(is_on_earth(fixes.points))
    days = sorted({EPOCH.date() + datetime.timedelta(days=day) for day in np.unique(fixes.seconds // DAY).tolist()})
    is_undated = any(note.code == "no-date" for note in logbook.notes)
    date = days[0] if days and (is_undated or (instance.date is None and len(days) == 1)) else instance.date
    if date is None or date not in days:
        found = listed(map(str, days)) if days else "no day"
        raise InputError(f"its tracks are of {found}, and the plan is for {instance.date or 'no date'}", path)
    hours = (fixes.seconds - (date - EPOCH.date()).days * DAY) / HOUR - instance.day_start
    is_of_the_day = (hours > -6) & (hours < max(depot.latest for depot in instance.depots) + 6)
    stands = []
    for vehicle in np.unique(fixes.vehicles).tolist():
        own = np.flatnonzero(is_of_the_day & (fixes.vehicles == vehicle))
        own = own[np.argsort(hours[own], kind="stable")]
        stands += [(vehicle, *stand) for stand in _stands(hours[own], fixes.points[own])]
    spots = np.array([stand[3] for stand in stands]).reshape(-1, 2)
    for stop in instance.stops if stands else ():
        away = great_circle(spots[:, 0], spots[:, 1], np.array(stop.x or 0.0), np.array(stop.y or 0.0))
        if away.min() <= NEAR_KM:
            yield Call(*stands[int(away.argmin())][:3], stop.id)


def _stands(hours: Floats, points: Floats) -> Iterator[tuple[float, float, Floats]]:
    """From when until when one vehicle stood, and where."""
    first, squeeze = 0, math.cos(math.radians(points[0, 1])) if len(points) else 1.0
    km = (points * (squeeze, 1.0) * KM_PER_DEGREE).tolist()
    while first < len(hours):
        last = first
        while last + 1 < len(hours) and math.dist(km[first], km[last + 1]) <= STANDING_KM:
            last += 1
        if (hours[last] - hours[first]) * HOUR >= SHORTEST_STOP_SECONDS:
            yield float(hours[first]), float(hours[last]), np.median(points[first : last + 1], axis=0)
        first = last + 1
