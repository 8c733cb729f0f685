"""Tables of how vehicles drove: a row for each GPS fix, for each stop, or for each trip."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from tdgvrp_core import AddressMatch, Note
from tdgvrp_plugins.formats.tables import coordinates
from tdgvrp_plugins.formats.tables.addresses import address_of
from tdgvrp_plugins.formats.tables.fields import ADDRESS, DRIVER, POSITION, VEHICLE_ID, label, moment
from tdgvrp_plugins.formats.tables.grid import Cell, Limit, Row, is_blank, text_of
from tdgvrp_plugins.formats.tables.headers.columns import header_of
from tdgvrp_plugins.formats.tables.numbers import not_a
from tdgvrp_plugins.formats.tables.remarks import guesses
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.tables.times.moments import Date, date_in, is_bare, moment_of, only_dates
from tdgvrp_plugins.travel.roads.learning.fixes import DAY, Fix, Logbook, Moment

TRACKS = Limit(300, 20_000_000)
ROWS_PER_CHECK = 5000
LONGEST_LEG_SECONDS = 4 * 3600
ANY_WEEKDAY = datetime.date(2001, 1, 3)  # for times that have no date
WHEN = "time date actual stop vehicle position coordinates record"
ENDS = {
    "from": ("from start origin departure pickup", "from, start, origin, departure, pickup"),
    "to": ("to end destination dest arrival dropoff", "to, end, arrival, delivery"),
}
FIELDS = {
    "vehicle": replace(VEHICLE_ID, names=f"vehicle {VEHICLE_ID.names} device deviceid imei unit asset tracker van "
                       "taxi taxiid | id", meanings=f"vehicle, {VEHICLE_ID.meanings} | {DRIVER.meanings}",
                       context=f"{VEHICLE_ID.context} name"),
    "trip": label("Trip", "trip tripid track trackid journey journeyid", "trips, route", "id number name code"),
    "date": label("Date", "date day", "date", "delivery record",
                  fits=lambda cells: only_dates([*filter(None, cells)])),
    "arrival": moment("Arrival", "arrival arrived arrivedat timein checkin", "arrival | end, finish", WHEN),
    "departure": moment("Departure", "departure departed departedat left leftat timeout checkout", "departure | start",
                        WHEN),
    "time": moment("Time", "time timestamp datetime ts utc recordedat", "time | date", WHEN),
    **{
        f"{end}_{axis}": replace(
            POSITION[axis],
            title=f"{POSITION[axis].title} {end}",
            names=" ".join(f"{word}{name}" for word in words.split() for name in POSITION[axis].names.split()),
            meanings=", ".join(f"{idea} {POSITION[axis].meanings}" for idea in ideas.split(",")),
        )
        for end, (words, ideas) in ENDS.items()
        for axis in ("lat", "lon")
    },
    **{key: POSITION[key] for key in ("lat", "lon", "coordinates")},
    **ADDRESS,
}  # fmt: skip
Read = TypeVar("Read")
Point = tuple[float, float]
Locate = Callable[[Sequence[str]], Sequence[AddressMatch | None]]


class _Call(NamedTuple):
    """At a stop."""

    vehicle: int
    trip: str
    arrival: Moment | None
    departure: Moment | None
    point: Point | None


def read_track_table(path: Path, logbook: Logbook, locate: Locate, checkpoint: Callable[[], None]) -> None:
    grid = max(read_grids(path, TRACKS), key=lambda grid: (not grid.hidden, header_of(grid, FIELDS)[0]))
    _TrackTable(Table(grid, FIELDS, subject="traffic"), logbook, locate, checkpoint).read()


class _TrackTable:
    """A bad row is counted and skipped: among thousands, a few always are."""

    def __init__(self, table: Table, logbook: Logbook, locate: Locate, checkpoint: Callable[[], None]) -> None:
        self._table, self._logbook, self._locate, self._checkpoint = table, logbook, locate, checkpoint
        self._faults: list[str] = []
        self._is_undated = False

    def read(self) -> None:
        table, columns = self._table, self._table.columns.keys()
        if not table.rows:
            raise table.error("there are no rows under the header")
        if "from_lat" in columns and "to_lat" in columns:
            table.require("departure", "arrival", "from_lon", "to_lon")
            self._logbook.add_legs([fix for leg in self._each_row(self._trip) for fix in leg])
        elif "arrival" in columns or "departure" in columns:
            table.require("arrival", "departure", *([] if columns & {"address", "coordinates"} else ["lat", "lon"]))
            self._logbook.add_legs(list(self._legs(self._each_row(self._call))))
        else:
            table.require("time", *([] if "coordinates" in columns else ["lat", "lon"]))
            self._logbook.add_track(self._each_row(partial(self._fix, {})))
        if len(self._faults) == len(table.rows):
            raise table.error(f"no row can be read; {self._faults[0]}")
        name = table.grid.path.name
        self._logbook.notes += guesses(table)
        if self._faults:
            self._logbook.skipped["rows that cannot be read"] += len(self._faults)
            self._warn("bad-row", f"the first row of {name} that cannot be read is {self._faults[0]}.")
        if self._is_undated:
            self._warn("no-date", f"{name} has times with no date, which count as a weekday's.")

    def _warn(self, code: str, cause: str) -> None:
        self._logbook.notes.append(Note.warning(code, cause, subject="traffic"))

    def _each_row(self, read: Callable[[Row], Read]) -> list[Read]:
        found = []
        for number, row in enumerate(self._table.rows):
            if number % ROWS_PER_CHECK == 0:
                self._checkpoint()
            try:
                found.append(read(row))
            except (ValueError, OverflowError, OSError) as error:  # the last two from a year that no clock has
                self._faults.append(f"row {row.number}: {error}")
        return found

    def _fix(self, runs: dict[tuple[int, Cell], int], row: Row) -> Fix:
        vehicle = self._vehicle(row)
        run = runs.setdefault((vehicle, self._table.cell(row, "trip")), len(runs))
        return run, vehicle, *self._moment(row, "time"), *self._point(row)

    def _trip(self, row: Row) -> list[Fix]:
        leaves, arrives = self._moment(row, "departure"), self._moment(row, "arrival")
        vehicle, ends = self._vehicle(row), (self._point(row, "from_"), self._point(row, "to_"))
        return self._leg(row.number, vehicle, (leaves, arrives), ends)

    def _call(self, row: Row) -> _Call:
        table = self._table
        times = [None if table.is_blank(row, field) else self._moment(row, field) for field in ("arrival", "departure")]
        point = self._addresses[address_of(table, row)] if coordinates.is_left_open(table, row) else self._point(row)
        if point is None:
            self._logbook.skipped["stops whose address is not found for sure"] += 1
        return _Call(self._vehicle(row), table.text(row, "trip"), times[0], times[1], point)

    def _legs(self, calls: list[_Call]) -> Iterator[Fix]:
        """Without vehicles or dates, the order of the rows is all that tells one round from another."""
        by_time = "vehicle" in self._table.columns and not self._is_undated
        calls.sort(key=lambda call: (call.vehicle, call.trip, by_time and (call.arrival or call.departure or ())))
        for number, (one, other) in enumerate(pairwise(calls)):
            if one[:2] == other[:2] and one.departure and other.arrival and one.point and other.point:
                leaves, arrives = one.departure.seconds, other.arrival.seconds
                if leaves // DAY == arrives // DAY or arrives - leaves <= LONGEST_LEG_SECONDS:  # else it is a night
                    yield from self._leg(number, one.vehicle, (one.departure, other.arrival), (one.point, other.point))

    def _leg(self, number: int, vehicle: int, times: tuple[Moment, Moment], ends: tuple[Point, Point]) -> list[Fix]:
        if not 0 < times[1].seconds - times[0].seconds <= LONGEST_LEG_SECONDS:
            self._logbook.skipped["legs that end before they start or take over 4 hours"] += 1
            return []
        return [(number, vehicle, *time, *point) for time, point in zip(times, ends, strict=True)]

    def _vehicle(self, row: Row) -> int:
        name = " ".join(text_of(self._table.cell(row, "vehicle")).split())
        return self._logbook.vehicle(name or self._table.grid.path)

    def _point(self, row: Row, prefix: str = "") -> Point:
        table = self._table
        if prefix + "lat" not in table.columns:
            found = coordinates.from_one_cell(table, row, "geographic")
            return found["x"], found["y"]
        lon, lat = table.cell(row, prefix + "lon"), table.cell(row, prefix + "lat")
        with suppress(ValueError, TypeError):  # the usual form, which is many times quicker to read
            if abs(x := float(lon)) <= 180 and abs(y := float(lat)) <= 90:  # type: ignore[arg-type]
                return x, y
        return coordinates.degrees(lon, "lon"), coordinates.degrees(lat, "lat")

    def _moment(self, row: Row, field: str) -> Moment:
        cell = self._table.cell(row, field)
        if isinstance(cell, str) and len(cell) > 15:
            with suppress(ValueError):  # likewise
                return self._logbook.moment(datetime.datetime.fromisoformat(cell))
        if is_blank(cell) or is_bare(cell):
            raise not_a("time such as 2026-03-31 08:30:15", cell)
        hours, date, offset = moment_of(cell)
        date = date or date_in(self._table.cell(row, "date"))
        self._is_undated |= date is None
        zone = None if offset is None else datetime.timezone(datetime.timedelta(hours=offset))
        midnight = datetime.datetime.combine(self._date(date), datetime.time(), zone)
        return self._logbook.moment(midnight + datetime.timedelta(hours=hours))

    def _date(self, date: Date | None) -> datetime.date:
        if not isinstance(date, str):
            return date or ANY_WEEKDAY
        if (found := _slashed(date, self._is_day_first)) is None:
            raise not_a("date", date)
        return found

    @cached_property
    def _is_day_first(self) -> bool:
        """For dates such as 03/04/2026: the order in which more of them are dates, or else lie closer together."""
        cells = (self._table.cell(row, field) for row in self._table.rows for field in ("date", "time", "arrival"))
        texts = {text_of(cell).replace("T", " ").replace(",", " ").partition(" ")[0] for cell in cells}

        def merit(is_day_first: bool) -> tuple[int, int]:
            days = [date.toordinal() for each in texts if (date := _slashed(each, is_day_first))]
            return len(days), min(days, default=0) - max(days, default=0)

        if merit(True) == merit(False):
            self._warn("day-first", f"the dates of {self._table.grid.path.name} are read with the day first.")
        return merit(True) >= merit(False)

    @cached_property
    def _addresses(self) -> dict[str, Point | None]:
        table = self._table
        wanted = list({address_of(table, row): 0 for row in table.rows if coordinates.is_left_open(table, row)})
        found = zip(wanted, self._locate(wanted), strict=True)
        return {address: (match.x, match.y) if match and match.is_sure else None for address, match in found}


def _slashed(text: str, is_day_first: bool) -> datetime.date | None:
    with suppress(ValueError):
        first, second, year = map(int, re.split(r"[-/.]", text))
        return datetime.date(year + 2000 * (year < 100), *((second, first) if is_day_first else (first, second)))
    return None
