"""A distance matrix and a travel-time matrix for each period, as square blocks or as one row for each pair."""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tdgvrp_core import Control, InputError
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables import numbers, times
from tdgvrp_plugins.formats.tables.grid import MATRICES, Cell, Grid, Row, letter, read_grids, text_of
from tdgvrp_plugins.formats.tables.table import HEADER_WITHIN, KM, MINUTES, Field, match
from tdgvrp_plugins.formats.text import raise_together

DISTANCE = Field("Distance", "distance distances km dist length m miles mi", KM)
FROM, TO = Field("From", "from fromid origin source"), Field("To", "to toid destination target")
PERIOD = re.compile(
    r"(?i)\D*?(\d{1,2})[:.h_]?(\d\d)(?::00)?\s*([ap]m)?(?:\s*[-\u2013]\s*[\d:.h]+)?[\s_(\[]*([a-z]*)[)\]]?"
)
TIMELESS = Field("Time", "time times traveltime duration minutes min seconds hours", MINUTES)
CLOSED = {"x", "inf", "closed"}
LENGTHS = -1.0  # the key of the distances, among the periods' starts


class Matrices(NamedTuple):
    km: Floats  # by origin and destination; infinite where there is no way
    starts: Floats  # clock hours
    hours: Floats  # by period, origin and destination
    notes: tuple[str, ...] = ()


class _Measure(NamedTuple):
    key: float
    scale: float  # to km or hours


class _Filling:
    def __init__(self, ids: Sequence[str], control: Control) -> None:
        self.index, self.control = {name: index for index, name in enumerate(ids)}, control
        self.values: dict[float, Floats] = {}
        self.faults: list[str] = []

    def fill(self, grid: Grid, entries: Iterator[tuple[Row, int, str, str, _Measure]]) -> None:
        """Each entry is a row, a column, the two ids and what the cell measures."""
        sample = [cell for row in grid.rows[:300] for cell in row.cells[2:50] if isinstance(cell, str)]
        marks = numbers.marks_in(sample) or ({"."} if grid.separator != ";" else set())
        mark, size = marks.pop() if len(marks) == 1 else None, len(self.index)
        for count, (row, column, origin, destination, (key, scale)) in enumerate(entries):
            if count % 20_000 == 0:
                self.control.checkpoint()
            if origin == destination or origin not in self.index or destination not in self.index:
                continue
            if key not in self.values:
                self.values[key] = np.where(np.eye(size), 0.0, np.nan)
            matrix, pair = self.values[key], (self.index[origin], self.index[destination])
            try:
                if not math.isnan(matrix[pair]):
                    raise InputError(f"the way from {origin} to {destination} is given twice")
                matrix[pair] = 0.0
                matrix[pair] = _value(row.cells[column] if column < len(row.cells) else "", key, scale, mark)
            except InputError as error:
                sheet = f"sheet {grid.sheet}, " if grid.sheet else ""
                self.faults.append(f"{sheet}row {row.number}, column {letter(column)}: {error}")


def read_matrices(path: Path, ids: Sequence[str], control: Control) -> Matrices:
    """Places that are not among `ids` are skipped, so that one file can serve many days."""
    filling, notes = _Filling(ids, control), list[str]()
    for grid in read_grids(path, MATRICES):
        header = next((n for n, row in enumerate(grid.rows[:HEADER_WITHIN]) if _lists_pairs(row)), None)
        filling.fill(grid, _blocks(grid, filling.index) if header is None else _pairs(grid, header, notes))
    raise_together(filling.faults, path)
    values = filling.values
    if len(ids) == 1:
        return Matrices(np.zeros((1, 1)), np.zeros(1), np.zeros((1, 1, 1)))
    if not values:
        raise InputError(f"it has no matrix headed km or 07:00 over the stops' ids, such as {', '.join(ids[:3])}", path)
    if LENGTHS not in values or len(values) == 1:
        lacking = "no distances, headed km" if LENGTHS not in values else "no travel times, headed by a time like 07:00"
        raise InputError(f"it has {lacking}", path)
    raise_together([gap for key, matrix in sorted(values.items()) for gap in _gaps(key, matrix, ids)], path)
    km, starts = values.pop(LENGTHS), sorted(values)
    hours = np.array([values[start] for start in starts])
    if len(partly := np.argwhere(np.isinf(hours).any(axis=0) & ~np.isinf(hours).all(axis=0) & np.isfinite(km))):
        raise InputError(
            f"the way from {ids[partly[0, 0]]} to {ids[partly[0, 1]]} is closed in only some periods", path
        )
    return Matrices(np.where(np.isinf(hours[0]), np.inf, km), np.array(starts), hours, tuple(notes))


def _gaps(key: float, matrix: Floats, ids: Sequence[str]) -> list[str]:
    name = "the distances" if key == LENGTHS else f"the times from {times.clock_text(key)}"
    missing = np.isnan(matrix)
    if len(absent := np.flatnonzero(missing.sum(axis=0) + missing.sum(axis=1) == 2 * (len(ids) - 1))):
        return [f"{name} do not include {', '.join(ids[index] for index in absent[:10])}"]
    pairs = np.argwhere(missing)
    return [f"{name} lack {len(pairs)} of the pairs, such as {ids[i]} to {ids[j]}" for i, j in pairs[:1]]


def _measure(title: Cell) -> _Measure | None:
    """What a header or a sheet's name says that a matrix holds."""
    if isinstance(title, datetime.time | datetime.timedelta):
        return _Measure(times.hours_of(title), 1 / 60)
    if found := match(title, DISTANCE):
        return _Measure(LENGTHS, KM[found[1] or "km"]) if (found[1] or "km") in KM else None
    if found := match(title, TIMELESS):
        return _Measure(0.0, MINUTES[found[1] or "min"] / 60) if (found[1] or "min") in MINUTES else None
    period = PERIOD.fullmatch(title) if isinstance(title, str) else None
    if period and int(period[1]) < 48 and int(period[2]) < 60 and (unit := period[4].lower() or "min") in MINUTES:
        return _Measure(times.hours_of(f"{period[1]}:{period[2]}{period[3] or ''}"), MINUTES[unit] / 60)
    return None


def _lists_pairs(row: Row) -> bool:
    return all(any(match(cell, field) for cell in row.cells[:20]) for field in (FROM, TO))


def _pairs(grid: Grid, header: int, notes: list[str]) -> Iterator[tuple[Row, int, str, str, _Measure]]:
    titles = grid.rows[header].cells
    origin, destination = (next(c for c, title in enumerate(titles) if match(title, end)) for end in (FROM, TO))
    measures = {c: _measure(title) for c, title in enumerate(titles) if title != "" and c not in (origin, destination)}
    if unknown := ", ".join(text_of(titles[column])[:40] for column, measure in measures.items() if measure is None):
        notes.append(f"Warning: these columns of the matrix are neither km nor a period, and are not used: {unknown}.")
    for row in grid.rows[header + 1 :]:
        _check_width(grid, row, len(titles))
        ends = [text_of(row.cells[column]) if column < len(row.cells) else "" for column in (origin, destination)]
        yield from ((row, column, ends[0], ends[1], measure) for column, measure in measures.items() if measure)


def _blocks(grid: Grid, ids: dict[str, int]) -> Iterator[tuple[Row, int, str, str, _Measure]]:
    """A block's corner says what it holds; on a sheet of its own, the sheet's name may."""
    measure, heads, named = None, list[str](), _measure(grid.sheet or "")
    for row in grid.rows:
        first = text_of(row.cells[0])
        lists_ids = first not in ids and sum(text_of(cell) in ids for cell in row.cells[1:]) >= min(len(ids), 2)
        corner = _measure(row.cells[0]) if lists_ids and not (heads and first in heads) else None
        if corner or (lists_ids and named and measure is None):
            measure, heads = corner or named, [text_of(cell) for cell in row.cells]
        elif measure is not None and first in ids:
            _check_width(grid, row, len(heads))
            yield from ((row, column, first, head, measure) for column, head in enumerate(heads) if column)


def _check_width(grid: Grid, row: Row, width: int) -> None:
    if any(cell != "" for cell in row.cells[width:]):
        raise InputError(f"row {row.number} has {len(row.cells)} cells, and its header {width}", grid.path)


def _value(cell: Cell, key: float, scale: float, mark: numbers.Mark | None) -> float:
    if isinstance(cell, str) and mark == "." and cell.isascii() and cell.replace(".", "", 1).isdigit():
        return float(cell) * scale  # nearly every cell, of perhaps millions
    if isinstance(cell, str) and cell.lower() in CLOSED:
        return math.inf
    if key != LENGTHS and (not isinstance(cell, str | float) or text_of(cell).count(":") == 2):
        return times.hours_of(cell)
    if (value := numbers.number(cell, mark)) < 0:
        raise InputError(f"it is {value:g}, but it cannot be negative; write x where there is no way")
    return value * scale
