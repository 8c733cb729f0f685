"""Matrices in a table: as square blocks, with or without ids, or as one row for each pair."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from tdgvrp_core import Control, InputError, Note
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables import numbers
from tdgvrp_plugins.formats.tables.grid import MATRICES, Cell, Grid, Row, letter, listed, text_of
from tdgvrp_plugins.formats.tables.headers.columns import HEADER_WITHIN
from tdgvrp_plugins.formats.tables.headers.fields import Field, match
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.matrices.measures import LENGTHS, Holds, Measure, measure_of
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.tables.times.moments import moment_of
from tdgvrp_plugins.formats.text import raise_together

ENDS = "id name stop customer place"
FROM = Field("From", "from fromid origin originid source sourceid", "from, start", ENDS)
TO = Field("To", "to toid nach destination destinationid target targetid", "to, end", ENDS)
CLOSED = {"x", "inf", "closed"}
Entries = Iterator[tuple[Row, int, str, str, Measure]]  # a row, a column, the two ids and what the cell measures


class _Filling:
    def __init__(self, ids: Sequence[str], control: Control) -> None:
        self.index, self.control = {name: index for index, name in enumerate(ids)}, control
        self.values: dict[float, Floats] = {}
        self.faults: list[str] = []

    def fill(self, grid: Grid, entries: Entries) -> None:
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


def read_sheets(
    path: Path, ids: Sequence[str], holds: Holds | None, control: Control
) -> tuple[dict[float, Floats], bool, list[Note]]:
    """Each matrix by its key; whether its rows are the file's own and not those of `ids`; and warnings.

    Places that are not among `ids` are skipped, so that one file can serve many days.
    """
    grids, notes = read_grids(path, MATRICES), list[Note]()
    if hidden := [grid.sheet for grid in grids if grid.hidden and grid.rows]:
        cause = f"hidden sheets of the matrix are not read: {listed(hidden)}."
        notes.append(Note.warning("hidden-sheets", cause, subject="roads"))
    grids = [grid for grid in grids if grid.rows and not grid.hidden]
    by_position = bool(grids) and all(map(_is_bare, grids))
    filling = _Filling([str(index) for index in range(len(grids[0].rows))] if by_position else ids, control)

    def unnamed() -> Measure:
        """A matrix that does not say what it holds."""
        words = ideas_of(path.stem).known
        guess = holds or ("minutes" if words & {"time", "duration"} and "distance" not in words else "km")
        if holds is None:
            cause = f"the matrix does not say what it holds, and is read as {guess}."
            remedy = "Write km, m, minutes or seconds in its corner, or set the travel model's option 'holds'."
            notes.append(Note.warning("unnamed-matrix", cause, subject="roads", remedy=remedy))
        return measure_of(guess) or Measure(LENGTHS, 1.0)

    for grid in grids:
        header = next((n for n, row in enumerate(grid.rows[:HEADER_WITHIN]) if _lists_pairs(row)), None)
        if by_position:
            measure = measure_of(grid.sheet or "") or unnamed()
            cells = ((index, row, column) for index, row in enumerate(grid.rows) for column in range(len(grid.rows)))
            filling.fill(grid, ((row, column, str(index), str(column), measure) for index, row, column in cells))
        elif header is not None:
            filling.fill(grid, _pairs(grid, header, notes))
        else:
            filling.fill(grid, _blocks(grid, filling.index, measure_of(grid.sheet or "")))
    if not filling.values and len(grids) == 1 and any(_lists_ids(row, filling.index) for row in grids[0].rows):
        filling.fill(grids[0], _blocks(grids[0], filling.index, unnamed()))
    raise_together(filling.faults, path)
    return filling.values, by_position, notes


def _is_bare(grid: Grid) -> bool:
    """Whether it is a square of numbers with zeros on its diagonal. Ids could be numbers too, but not so."""
    size = len(grid.rows)
    return size > 1 and all(
        not any(cell != "" for cell in row.cells[size:])
        and len(row.cells) >= size
        and re.fullmatch(r"0([.,]0*)?([eE][+-]?0+)?", text_of(row.cells[index]))
        for index, row in enumerate(grid.rows)
    )


def _lists_ids(row: Row, ids: dict[str, int]) -> bool:
    return text_of(row.cells[0]) not in ids and sum(text_of(cell) in ids for cell in row.cells[1:]) >= min(len(ids), 2)


def _lists_pairs(row: Row) -> bool:
    return all(any(match(cell, field) for cell in row.cells[:20]) for field in (FROM, TO))


def _pairs(grid: Grid, header: int, notes: list[Note]) -> Entries:
    titles = grid.rows[header].cells
    origin, destination = (next(c for c, title in enumerate(titles) if match(title, end)) for end in (FROM, TO))
    measures = {
        c: measure_of(title) for c, title in enumerate(titles) if title != "" and c not in (origin, destination)
    }
    if unknown := ", ".join(text_of(titles[column])[:40] for column, measure in measures.items() if measure is None):
        cause = f"these columns of the matrix are neither km nor a period, and are not used: {unknown}."
        notes.append(Note.warning("unused-matrix-column", cause, subject="roads"))
    for row in grid.rows[header + 1 :]:
        _check_width(grid, row, len(titles))
        ends = [text_of(row.cells[column]) if column < len(row.cells) else "" for column in (origin, destination)]
        yield from ((row, column, ends[0], ends[1], measure) for column, measure in measures.items() if measure)


def _blocks(grid: Grid, ids: dict[str, int], named: Measure | None) -> Entries:
    """A block's corner says what it holds; on a sheet of its own, the sheet's name may have."""
    measure, heads = None, list[str]()
    for row in grid.rows:
        first = text_of(row.cells[0])
        lists_ids = _lists_ids(row, ids)
        corner = measure_of(row.cells[0]) if lists_ids and not (heads and first in heads) else None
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
        return moment_of(cell).hours
    if (value := numbers.number(cell, mark)) < 0:
        raise InputError(f"it is {value:g}, but it cannot be negative; write x where there is no way")
    return value * scale
