"""Where a row's place is: in two cells or one, in degrees or in km."""

import re
import statistics
from collections.abc import Sequence
from functools import partial
from typing import Literal

from tdgvrp_core import Depot, InputError, Note, Stop
from tdgvrp_plugins.formats.tables import numbers
from tdgvrp_plugins.formats.tables.grid import Cell, Row, listed, text_of
from tdgvrp_plugins.formats.tables.headers.words import IDEAS, words_of
from tdgvrp_plugins.formats.tables.table import Table

Coordinates = Literal["planar", "geographic", "none"]
DEGREES_MINUTES = r"(\d+)\s*[°º]\s*(\d+(?:[.,]\d+)?)\s*['\u2032\u2019](?:\s*([\d.,]+)\s*(?:[\"\u2033\u201d]|''))?"
SIDES = {"lat": "NS", "lon": "EW"}
WIDEST_PLANE_KM, FURTHEST_KM = 1500, 20_000
_doubt = partial(Note.warning, "unlikely-position", subject="stops")


def kind_of(table: Table) -> Coordinates:
    """Which the table has, even if a column is missing."""
    given = set(table.columns)
    if "coordinates" in given and not given & {"lat", "lon", "x", "y"}:
        ideas = {IDEAS.get(word) for word in words_of(table.title("coordinates"))}
        return "planar" if "x" in ideas and "latitude" not in ideas else "geographic"
    return "geographic" if given & {"lat", "lon"} else "planar" if given & {"x", "y"} else "none"


def has_addresses_only(table: Table) -> bool:
    return kind_of(table) == "none" and "address" in table.columns


def is_left_open(table: Table, row: Row) -> bool:
    """Whether the row leaves its position to its address."""
    is_empty = all(table.is_blank(row, field) for field in ("lat", "lon", "coordinates"))
    return is_empty and kind_of(table) != "planar" and not table.is_blank(row, "address")


def require_coordinates(table: Table) -> None:
    if has_addresses_only(table):
        table.require()
    elif "coordinates" not in table.columns:
        table.require(*(("y", "x") if kind_of(table) == "planar" else ("lat", "lon")))


def position(table: Table, row: Row) -> dict[str, float]:
    """x and y, as far as their cells are right."""
    kind, found = kind_of(table), dict[str, float]()
    if "coordinates" in table.columns and not {"lat", "x"} & set(table.columns):
        with table.reading(row, "coordinates"):
            found.update(from_one_cell(table, row, kind))
        return found
    for axis, field in zip("xy", ("x", "y") if kind == "planar" else ("lon", "lat"), strict=True):
        with table.reading(row, field):
            found[axis] = table.number(row, field) if field == axis else degrees(table.cell(row, field), field)
    return found


def degrees(cell: Cell, field: str) -> float:
    shown, sign = text_of(cell), 1
    if isinstance(cell, str):
        side = re.fullmatch(rf"(?i)([{SIDES[field]}]?)\s*([\d.,][^-]*?)[°\s]*([{SIDES[field]}]?)", cell)
        if side and (letter := (side[1] or side[3]).upper()):
            cell, sign = side[2], -1 if letter in "SW" else 1
        cell = cell.rstrip("° ")
    if parts := re.fullmatch(rf"(-?){DEGREES_MINUTES}", text_of(cell)):
        whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups()[1:])
        value = (whole + minutes / 60 + seconds / 3600) * (-1 if parts[1] else sign)
    else:
        value = sign * numbers.number(cell, "," if "," in text_of(cell) else ".")  # degrees have no thousands
    if abs(value) > (90 if field == "lat" else 180):
        hint = "are latitude and longitude swapped?" if abs(value) <= 180 else "has it lost its decimal mark?"
        raise InputError(f"{shown} is not on Earth; {hint}")
    return value


def halves(text: str) -> tuple[str, str] | None:
    """The two numbers of `35.87, 14.48`, `35,87; 14,48`, `POINT (14.48 35.87)` or a link to a map."""
    if link := re.search(r"https?://.*?[@=/](-?\d+\.\d+),(-?\d+\.\d+)", text):
        return link[1], link[2]
    text = re.sub(r"(?i)^(srid=\d+;)?(point|geo:)", "", text.strip()).strip(" ()[]")
    for separator in (r"\s*[;/|]\s*", r",\s+", r"(?<=[NSns]),?\s*(?=[\d-])", r"\s+", ","):
        parts = re.split(separator, text)
        if len(parts) == 2 and all(re.fullmatch(r"(?i)[NSEW]?[-+\d.,°º'\"\u2032\u2033\s]+[NSEW]?", p) for p in parts):
            return parts[0], parts[1]
    return None


def could_be_pair(cell: Cell) -> bool:
    return isinstance(cell, str) and halves(cell) is not None and not re.fullmatch(r"-?\d+,\d+", cell)


def doubts(kind: Coordinates, places: Sequence[Depot | Stop]) -> list[Note]:
    points = [(place.id, place.x, place.y) for place in places if place.x is not None and place.y is not None]
    if len(points) < 2:
        return []
    xs, ys = [x for _, x, _ in points], [y for _, _, y in points]
    if kind == "planar":
        spread = max(max(xs) - min(xs), max(ys) - min(ys))
        if 0 < spread < 1 and 1 < max(map(abs, xs + ys)) <= 180:
            return [
                _doubt("x and y are read as km, but look like degrees.", remedy="If so, call the columns lon and lat.")
            ]
        if spread > WIDEST_PLANE_KM or max(map(abs, xs + ys)) > FURTHEST_KM:
            return [_doubt("x and y are read as km.", remedy="If they are metres, call the columns x (m) and y (m).")]
        return []
    east, north = statistics.median(xs), statistics.median(ys)
    swapped = [n for n, x, y in points if abs(x - east) + abs(y - north) > 2 + 4 * (abs(y - east) + abs(x - north))]
    warnings = [_doubt(f"latitude and longitude look swapped for {listed(swapped)}.", names=swapped)] if swapped else []
    if nowhere := [name for name, x, y in points if x == y == 0]:
        cause = f"latitude and longitude are both 0 for {listed(nowhere)}, which is in the ocean."
        warnings.append(_doubt(cause, names=nowhere))
    return warnings


def from_one_cell(table: Table, row: Row, kind: Coordinates) -> dict[str, float]:
    text = table.text(row, "coordinates")
    if (pair := halves(text)) is None:
        raise numbers.not_a("pair of coordinates such as 52.09, 5.06", text)
    if kind == "planar":
        return {axis: numbers.number(half, ".") for axis, half in zip("xy", pair, strict=True)}
    order = [idea for word in words_of(table.title("coordinates")) if (idea := IDEAS.get(word, "")).endswith("itude")]
    east_first = order[:1] == ["longitude"] or "point" in text.lower() or bool(re.search("[EW]", pair[0]))
    if not order and text.startswith("["):
        cause = "coordinates in square brackets are read as longitude, latitude."
        table.warn(row, "unlikely-position", cause, "The header can say otherwise.")
        east_first = True
    north, east = pair[::-1] if east_first else pair
    return {"x": degrees(east, "lon"), "y": degrees(north, "lat")}
