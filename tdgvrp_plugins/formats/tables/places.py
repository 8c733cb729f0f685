"""The depots and the stops of a stop list."""

import datetime
import re
import statistics
from typing import Any, Literal, NamedTuple

from tdgvrp_core import Depot, InputError, Stop
from tdgvrp_plugins.formats.tables import numbers, times
from tdgvrp_plugins.formats.tables.grid import Row, text_of
from tdgvrp_plugins.formats.tables.table import KG, KM, MINUTES, Field, Table, simplified

DEGREES = {"deg": 1.0, "degrees": 1.0, "wgs84": 1.0}
FIELDS = {
    "id": Field("ID", "id stopid customerid locationid stopno customerno stopnumber customernumber custno ref "
                "reference code orderid orderno number no nr"),
    "name": Field("Name", "name stopname customername locationname customer client stop location label company "
                  "description address"),
    "lat": Field("Latitude", "lat latitude breitengrad breite latitud latitudine", DEGREES),
    "lon": Field("Longitude", "lon longitude lng long langengrad lange longitud longitudine", DEGREES),
    "x": Field("x", "x xcoord xcoordinate easting", KM),
    "y": Field("y", "y ycoord ycoordinate northing", KM),
    "demand": Field("Demand", "demand weight load kg delivery quantity qty amount gewicht poids peso", KG),
    "earliest": Field("Earliest", "earliest earliesttime earliestarrival earlieststart windowstart timewindowstart "
                      "twstart twfrom timefrom readytime ready opens open opening openingtime from start starttime"),
    "latest": Field("Latest", "latest latesttime latestarrival lateststart windowend timewindowend twend twto timeto "
                    "duedate duetime due deadline closes close closing closingtime until to end endtime"),
    "window": Field("Window", "window timewindow deliverywindow slot timeslot hours openinghours"),
    "service": Field("Service", "service servicetime serviceduration duration stoptime unloadingtime unloading dwell "
                     "dwelltime", MINUTES),
    "type": Field("Type", "type stoptype locationtype kind role depot isdepot"),
}  # fmt: skip
DEPOT_WORDS = {"depot", "warehouse", "hub"}
DEFAULT_DAY = 7.0, 19.0
LONGEST_CLOCK_SERVICE = 5  # hours; 15:00 more likely means minutes
Coordinates = Literal["planar", "geographic", "none"]


class Places(NamedTuple):
    """Their times count from `day_start`."""

    coordinates: Coordinates
    day_start: float
    depots: list[Depot]
    stops: list[Stop]
    notes: list[str]


def read_places(table: Table, need_coordinates: bool) -> Places:
    axes = ("lon", "lat") if {"lat", "lon"} & set(table.columns) or not {"x", "y"} & set(table.columns) else ("x", "y")
    located = need_coordinates or bool(set(axes) & set(table.columns))
    table.require(*(axes[::-1] if located else ["id"]))
    notes = _assumptions(table)
    rows = table.rows
    if not rows:
        raise table.error("there are no rows under the header")
    homes = {row.number for row in rows if _is_depot(table, row)} or {_unmarked_depot(table, rows).number}
    seen: dict[str, int] = {}
    read: list[tuple[Row, dict[str, Any]]] = []
    for position, row in enumerate(rows):
        if (fields := _place(table, row, axes if located else None, str(position), seen)) is not None:
            read.append((row, fields))
    opening = [DEFAULT_DAY[0] if f.get("earliest") is None else f["earliest"] for r, f in read if r.number in homes]
    places = Places(
        "none" if not located else "planar" if "x" in axes else "geographic", min(opening, default=0), [], [], notes
    )
    for row, fields in read:
        with table.reading(row, "demand" if row.number in homes and fields.get("demand") else "latest"):
            _add(places, fields, row.number in homes)
    table.finish()
    return places._replace(notes=notes + _warnings(places))


def _place(
    table: Table, row: Row, axes: tuple[str, str] | None, position: str, seen: dict[str, int]
) -> dict[str, Any] | None:
    """The row's values, with clock hours for times; None if any is bad."""
    before = len(table.faults)
    readers = {
        "id": table.text,
        "name": table.text,
        "demand": table.amount,
        "earliest": table.clock,
        "latest": table.clock,
    }
    fields = table.record(
        row, readers | {"service": lambda *_: _service(table, row), "window": lambda *_: _window(table, row)}
    )
    if fields is None and table.faults[-1][1].startswith(f"row {row.number}:"):
        return None  # its cells are not where the header says
    values: dict[str, Any] = fields or {}
    with table.reading(row, "id"):
        name = values["id"] = table.text(row, "id") if "id" in table.columns else position
        if not name:
            raise InputError("it is empty, and every row needs an id")
        if seen.setdefault(name, row.number) != row.number:
            raise InputError(f"'{name[:40]}' is already the id of row {seen[name]}")
    for axis, field in zip("xy", axes or (), strict=False):
        with table.reading(row, field):
            values[axis] = table.number(row, field) if field == axis else _degrees(table, row, field)
    with table.reading(row, "type"):
        if re.search("pickup|collect", simplified(table.text(row, "type"))):
            raise InputError("pick-ups are not supported, only deliveries from a depot")
    values = values.pop("window", {}) | values
    return values if len(table.faults) == before else None


def _add(places: Places, fields: dict[str, Any], is_depot: bool) -> None:
    if is_depot:
        if fields.pop("demand", 0):
            raise InputError(
                "this row is the depot, so it can have no demand; put the depot first, or add a column 'type'"
            )
        if fields.pop("service", 0):
            places.notes.append(f"The service time of the depot {fields['id']} is not used: its day starts loaded.")
        if "earliest" not in fields or "latest" not in fields:
            fields = {"earliest": DEFAULT_DAY[0], "latest": DEFAULT_DAY[1]} | fields
            places.notes.append(f"The depot {fields['id']} is taken to be open {_span(fields)}.")
    if fields.get("latest", 1e9) < fields.get("earliest", 0):
        raise InputError(f"the window {_span(fields)} ends before it starts; write midnight and later as 24:00, 25:30")
    fields |= {end: fields[end] - places.day_start for end in ("earliest", "latest") if end in fields}
    if is_depot:
        places.depots.append(Depot(**fields))
    else:
        places.stops.append(Stop(**fields))


def _span(fields: dict[str, Any]) -> str:
    return " to ".join(times.clock_text(fields[end]) for end in ("earliest", "latest"))


def _degrees(table: Table, row: Row, field: str) -> float:
    cell, sign = table.cell(row, field), 1
    if isinstance(cell, str) and (
        side := re.fullmatch(rf"(?i)([^-]+?)[°\s]*([{'NS' if field == 'lat' else 'EW'}])", cell)
    ):
        cell, sign = side[1], -1 if side[2].upper() in "SW" else 1
    cell = cell.rstrip("° ") if isinstance(cell, str) else cell
    value = sign * numbers.number(cell, "," if "," in text_of(cell) else ".")  # degrees have no thousands
    if abs(value) > (90 if field == "lat" else 180):
        hint = "are latitude and longitude swapped?" if abs(value) <= 180 else "has it lost its decimal mark?"
        raise InputError(f"{text_of(cell)} is not on Earth; {hint}")
    return value


def _service(table: Table, row: Row) -> float:
    """In hours."""
    cell = table.cell(row, "service")
    if isinstance(cell, float) or (isinstance(cell, str) and ":" not in cell):
        return table.amount(row, "service") / 60
    if (hours := times.hours_of(cell)) >= LONGEST_CLOCK_SERVICE and not isinstance(cell, datetime.timedelta):
        raise InputError(f"'{text_of(cell)}' could be hours or minutes; write the number of minutes")
    return hours


def _window(table: Table, row: Row) -> dict[str, float]:
    ends = times.SPAN.split(table.text(row, "window"))
    if len(ends) != 2:
        raise numbers.not_a("single window such as 08:00-12:00", table.cell(row, "window"))
    hours = (float(end) if re.fullmatch(r"[01]?\d|2[0-4]", end) else end and times.hours_of(end) for end in ends)
    return {name: end for name, end in zip(("earliest", "latest"), hours, strict=True) if isinstance(end, float)}


def _is_depot(table: Table, row: Row) -> bool:
    value = simplified(text_of(table.cell(row, "type")))
    flag_column = "type" in table.columns and "depot" in simplified(table.titles[table.columns["type"]])
    return value in DEPOT_WORDS or (flag_column and value in ("1", "x", "y", "yes", "true"))


def _unmarked_depot(table: Table, rows: list[Row]) -> Row:
    """The first row, unless sorting has moved the one that is called so."""
    named = [row for row in rows if any(simplified(text_of(table.cell(row, f))) == "depot" for f in ("id", "name"))]
    return named[0] if len(named) == 1 else rows[0]


def _assumptions(table: Table) -> list[str]:
    notes = list(table.notes)
    if "id" not in table.columns:
        notes.append("There is no id column, so the rows are numbered from 0.")
    absent = {"demand": "no demand", "service": "no service time"}
    notes += [
        f"No column gives it, so the stops have {text}." for field, text in absent.items() if field not in table.columns
    ]
    if not {"earliest", "latest", "window"} & set(table.columns):
        notes.append("No column gives a window, so every stop is open all day.")
    for field in ("demand", "service", "x"):
        if (unit := table.unit(field)) and unit not in FIELDS[field].units:
            notes.append(
                f"Warning: the unit '{unit}' of {field} is not known, and counts as {next(iter(FIELDS[field].units))}."
            )
    if unused := table.unused():
        notes.append(f"These columns are not used: {', '.join(title[:30] for title in unused[:20])}.")
    return notes


def _warnings(places: Places) -> list[str]:
    points = [(p.id, p.x, p.y) for p in (*places.depots, *places.stops) if p.x is not None and p.y is not None]
    if len(points) < 3:
        return []
    xs, ys = [x for _, x, _ in points], [y for _, _, y in points]
    if places.coordinates == "planar":
        spread = max(max(xs) - min(xs), max(ys) - min(ys))
        if 0 < spread < 1 and 1 < max(map(abs, xs + ys)) <= 180:
            return ["Warning: x and y are read as km, but look like degrees. If so, call the columns lon and lat."]
        return ["Warning: x and y are read as km. If they are metres, call the columns x (m) and y (m)."] * (
            spread > 1500
        )
    east, north = statistics.median(xs), statistics.median(ys)
    swapped = [n for n, x, y in points if abs(x - east) + abs(y - north) > 2 + 4 * (abs(y - east) + abs(x - north))]
    return [f"Warning: latitude and longitude look swapped for {', '.join(swapped[:10])}."] * bool(swapped)
