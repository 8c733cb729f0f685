"""A grid with a header: finding the columns, reading cells, and reporting every bad one together."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from pydantic import ValidationError

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables import numbers, times
from tdgvrp_plugins.formats.tables.grid import UNCOMPUTED, Cell, Grid, Row, letter, text_of
from tdgvrp_plugins.formats.tables.numbers import Mark
from tdgvrp_plugins.formats.text import raise_together

HEADER_WITHIN = 30  # rows
Units = Mapping[str, float]
KG: Units = {"kg": 1, "kgs": 1, "t": 1e3, "tonne": 1e3, "tonnes": 1e3, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237}
KM: Units = {"km": 1, "m": 1e-3, "metres": 1e-3, "meters": 1e-3, "mi": 1.609344, "miles": 1.609344}
MINUTES: Units = {"min": 1, "mins": 1, "minutes": 1, "h": 60, "hr": 60, "hrs": 60, "hours": 60}
MINUTES = {**MINUTES, "s": 1 / 60, "sec": 1 / 60, "secs": 1 / 60, "seconds": 1 / 60}
KMH: Units = {"kmh": 1, "kph": 1, "mph": 1.609344}
NOTHING = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", "any"}


class Field(NamedTuple):
    """Something that a column can hold. Of two headers that match, the one earlier in `names` wins."""

    title: str
    names: str  # separated by spaces, in lower case and without punctuation
    units: Units = MappingProxyType({})


def simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


def match(header: Cell, field: Field) -> tuple[int, str] | None:
    """The rank of a header among the field's names, and the unit that follows it."""
    names, text = field.names.split(), text_of(header).strip()[:100]
    bracket = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]\W*", text, re.DOTALL)
    name, unit = (simplified(bracket[1]), simplified(bracket[2])) if bracket else (simplified(text), "")
    if name in names:
        return names.index(name), unit or name * (name in field.units)
    for known in field.units:
        for stem in (name.removesuffix(known), name.removesuffix(f"in{known}")):
            if stem in names and len(stem) > 0:
                return names.index(stem), known
    return None


def header_of(grid: Grid, fields: Mapping[str, Field]) -> tuple[int, int]:
    """How many fields the likeliest header names, and which of the grid's rows it is."""
    scores = [
        sum(any(match(cell, field) for cell in row.cells[:100] if isinstance(cell, str)) for field in fields.values())
        for row in grid.rows[:HEADER_WITHIN]
    ]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


class Table:
    """`chosen` gives a field's column by its header or its number from 1; 0 leaves the field out."""

    def __init__(
        self,
        grid: Grid,
        fields: Mapping[str, Field],
        chosen: Mapping[str, int | str] | None = None,
        decimal: Mark | None = None,
    ) -> None:
        if not grid.rows:
            raise InputError("the table is empty", grid.path)
        self.grid, self._fields, self._decimal = grid, fields, decimal
        named, position = header_of(grid, fields)
        if named < 2:  # the first full row, then
            widths = [sum(cell != "" for cell in row.cells) for row in grid.rows[:HEADER_WITHIN]]
            position = widths.index(max(widths))
        self.header = grid.rows[position]
        self.titles = [text_of(cell) for cell in self.header.cells]
        # A header comes again where pages or files were joined.
        self.rows = [row for row in grid.rows[position + 1 :] if row.cells != self.header.cells and not _comment(row)]
        if self.rows and _holds_units(self.rows[0], fields):
            units = [text_of(cell).strip("()[]") for cell in self.rows.pop(0).cells]
            for column, unit in enumerate(units[: len(self.titles)]):
                self.titles[column] += f" ({unit})" * (unit.lower() not in NOTHING and "(" not in self.titles[column])
        self.notes = list(grid.notes)
        if len(self.rows) > 1 and _is_total(self.rows[-1], self.rows[:-1]):
            self.notes.append(f"Row {self.rows.pop().number} is a total, and was left out.")
        self.faults: list[tuple[int, str]] = []
        self.clashes: list[str] = []
        self.columns = self._find_columns(chosen or {})
        self._marks: dict[str, Mark | None] = {}

    def cell(self, row: Row, field: str) -> Cell:
        column = self.columns.get(field)
        return row.cells[column] if column is not None and column < len(row.cells) else ""

    def text(self, row: Row, field: str) -> str:
        if (cell := self.cell(row, field)) == UNCOMPUTED:
            raise numbers.not_a("text", cell)
        return text_of(cell)

    def is_blank(self, row: Row, field: str) -> bool:
        return text_of(self.cell(row, field)).lower() in NOTHING

    def unit(self, field: str) -> str:
        found = match(self.titles[self.columns[field]], self._fields[field]) if field in self.columns else None
        return found[1] if found else ""

    def number(self, row: Row, field: str) -> float:
        """In the field's first unit, if the cell or the header names another."""
        units, (cell, unit) = self._fields[field].units, numbers.split_unit(self.cell(row, field))
        if unit and unit not in units:
            raise numbers.not_a("number", self.cell(row, field))
        return numbers.number(cell, self._mark(field)) * units.get(unit or self.unit(field), 1)

    def amount(self, row: Row, field: str) -> float:
        if (value := self.number(row, field)) < 0:
            raise InputError(f"it is {value:g}, but it cannot be negative")
        return value

    def clock(self, row: Row, field: str) -> float | None:
        """Hours after midnight, or None for an empty cell."""
        cell = self.cell(row, field)
        if self.is_blank(row, field):
            return None
        if re.fullmatch(r"\d{1,2}", text_of(cell)) and self._whole_hours:
            return float(text_of(cell))
        dates = self._dates
        if times.date_of(cell) and len(dates) > 1 and any(isinstance(date, str) for date in dates):
            raise InputError("the rows have different dates; write them like 2026-03-31 08:30, or leave them out")
        return times.hours_of(cell, min((date for date in dates if isinstance(date, datetime.date)), default=None))

    @contextmanager
    def reading(self, row: Row, field: str | None = None) -> Iterator[None]:
        """Note what the block finds wrong, and go on after it."""
        try:
            yield
        except (InputError, ValidationError) as error:
            cause = InputError.from_validation(error) if isinstance(error, ValidationError) else error
            column = self.columns.get(field or "")
            place = "" if column is None else f", column {letter(column)} ({self.titles[column][:30]})"
            self.faults.append((row.number, f"row {row.number}{place}: {cause}"))

    def record(self, row: Row, readers: Mapping[str, Callable[[Row, str], object]]) -> dict[str, object] | None:
        """The value of each field whose cell is filled in, or None if any cell of the row is bad."""
        before, values = len(self.faults), {}
        with self.reading(row):
            self._check_width(row)
        for field, reader in readers.items() if len(self.faults) == before else ():
            with self.reading(row, field):
                if self.cell(row, field) != "" and (reader == self.text or not self.is_blank(row, field)):
                    values[field] = reader(row, field)
        return values if len(self.faults) == before else None

    def require(self, *needs: str) -> None:
        if self.clashes:
            raise self.error(f"{self.clashes[0]}; rename one, or choose with the option 'columns'")
        if missing := [self._fields[field].title for field in needs if field not in self.columns]:
            found = ", ".join(title[:30] for title in self.titles[:20] if title)
            raise self.error(f"row {self.header.number} has no column for {' or '.join(missing)}; it has: {found}")

    def finish(self) -> None:
        sheet = f"sheet {self.grid.sheet}, " if self.grid.sheet else ""
        raise_together([sheet + fault for _, fault in sorted(self.faults, key=lambda fault: fault[0])], self.grid.path)

    def error(self, message: str) -> InputError:
        return InputError(f"sheet {self.grid.sheet}: {message}" if self.grid.sheet else message, self.grid.path)

    def unused(self) -> list[str]:
        return [title for column, title in enumerate(self.titles) if title and column not in self.columns.values()]

    def _find_columns(self, chosen: Mapping[str, int | str]) -> dict[str, int]:
        columns = {}
        for field, given in chosen.items():
            if field not in self._fields:
                raise self.error(f"the option 'columns' names '{field}'; it can name {', '.join(self._fields)}")
            titles = [simplified(title) for title in self.titles]
            if isinstance(given, str) and simplified(given) in titles:
                columns[field] = titles.index(simplified(given))
            elif isinstance(given, int) and 0 < given <= len(titles):
                columns[field] = given - 1
            elif given != 0:
                raise self.error(
                    f"the option 'columns' names the column {given!r}, which row {self.header.number} lacks"
                )
        for name, kind in self._fields.items():
            free = (column for column in range(len(self.titles)) if column not in columns.values())
            ranked = sorted((found[0], column) for column in free if (found := match(self.titles[column], kind)))
            if ranked and name not in chosen:
                columns[name] = ranked[0][1]
                if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
                    self.clashes.append(
                        f"columns {letter(ranked[0][1])} and {letter(ranked[1][1])} are both {kind.title}"
                    )
        return columns

    def _check_width(self, row: Row) -> None:
        if self.grid.separator is None:
            return
        width, cells = len(self.titles), row.cells
        if any(cell != "" for cell in cells[width:]) or (len(cells) > width and self._usual_width == width):
            raise InputError(
                f"it has {len(cells)} cells, and the header {width}; is a '{self.grid.separator}' unquoted?"
            )
        if len(cells) <= max(self.columns.values(), default=0) < self._usual_width:
            raise InputError(f"it has only {len(cells)} of {width} cells; is it cut off?")

    @cached_property
    def _usual_width(self) -> int:
        """Of nearly all rows; 0 if they vary, as when a program leaves out the empty cells at the end."""
        widths = sorted(len(row.cells) for row in self.rows)
        middle = widths[len(widths) // 2]
        return (
            middle
            if widths.count(middle) >= max(len(widths) - 1, 2) or widths.count(middle) > 0.95 * len(widths)
            else 0
        )

    def _cells(self, fields: Sequence[str]) -> list[Cell]:
        return [self.cell(row, field) for field in fields if field in self.columns for row in self.rows]

    def _mark(self, field: str) -> Mark | None:
        """The column's own decimal mark, or else the file's. Where semicolons separate, a point may group digits."""
        if field not in self._marks:
            numeric = [name for name, kind in self._fields.items() if kind.units]
            marks = numbers.marks_in(self._cells([field]))
            if not marks:
                in_file = numbers.marks_in(self._cells(numeric))
                marks = in_file or {"."}
                marks = set() if marks == {"."} and self.grid.separator == ";" else marks
                commas = any("," in text_of(cell) for cell in self._cells([field]))
                marks = set() if commas and not in_file else marks
            self._marks[field] = self._decimal or (marks.pop() if len(marks) == 1 else None)
        return self._marks[field]

    @cached_property
    def _time_cells(self) -> list[Cell]:
        return self._cells(["earliest", "latest", "start"])

    @cached_property
    def _whole_hours(self) -> bool:
        """Bare numbers are hours only if none of them could be a count of minutes."""
        bare = [text_of(cell) for cell in self._time_cells if re.fullmatch(r"\d+", text_of(cell))]
        return max(map(int, bare), default=0) <= 24 and not {self.unit("earliest"), self.unit("latest")} & {"min", "s"}

    @cached_property
    def _dates(self) -> set[datetime.date | str]:
        return {date for cell in self._time_cells if (date := times.date_of(cell))}


def _holds_units(row: Row, fields: Mapping[str, Field]) -> bool:
    known = {unit for field in fields.values() for unit in field.units} | {"hhmm", "hhmmss"}
    filled = {simplified(text) for cell in row.cells if (text := text_of(cell)).lower() not in NOTHING}
    return bool(filled - {""}) and filled - {""} <= known


def _is_total(row: Row, above: list[Row]) -> bool:
    """A filling station may be called Total too, so a figure must be the sum of its column."""

    def figure(row: Row, column: int) -> float:
        text = text_of(row.cells[column]) if column < len(row.cells) else ""
        return float(text.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", text) else 0.0

    filled = [column for column, cell in enumerate(row.cells) if cell != ""]
    if simplified(text_of(row.cells[filled[0]])) not in ("total", "totals", "grandtotal", "sum", "summe"):
        return False
    sums = ((figure(row, column), sum(figure(other, column) for other in above)) for column in filled[1:])
    return len(filled) <= 2 or any(stated and math.isclose(stated, added, rel_tol=1e-3) for stated, added in sums)


def _comment(row: Row) -> bool:
    return text_of(row.cells[0]).startswith("# ") and all(cell == "" for cell in row.cells[2:])
