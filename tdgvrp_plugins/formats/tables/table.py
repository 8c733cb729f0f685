"""A grid with a header: reading its cells, and reporting every bad one together."""

import datetime
import re
import statistics
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.formats.tables import numbers
from tdgvrp_plugins.formats.tables.grid import (
    UNCOMPUTED,
    Cell,
    Grid,
    Quantity,
    Row,
    is_blank,
    letter,
    rows_named,
    simplified,
    text_of,
)
from tdgvrp_plugins.formats.tables.headers.columns import WIDEST_HEADER, Fields, find_columns
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.layout import layout_of
from tdgvrp_plugins.formats.tables.numbers import Mark
from tdgvrp_plugins.formats.tables.times import durations, weekdays
from tdgvrp_plugins.formats.tables.times.clock import Clock
from tdgvrp_plugins.formats.tables.times.moments import date_in
from tdgvrp_plugins.formats.tables.times.nights import Window
from tdgvrp_plugins.formats.tables.times.spans import spans_in, spans_of_any_day
from tdgvrp_plugins.formats.tables.units import HOURS
from tdgvrp_plugins.formats.text import raise_together

MOST_WINDOWS = 3  # that have columns of their own
SUFFIXES = ("", *map(str, range(2, MOST_WINDOWS + 1)))
OPENING = ("start", "break_from", "ready_at_depot", "closed_from", *(f"earliest{suffix}" for suffix in SUFFIXES))
CLOSING = ("break_until", "done_by", "closed_to", *(f"latest{suffix}" for suffix in SUFFIXES))
SPANS = ("closed", *(f"window{suffix}" for suffix in SUFFIXES))
Subject = Literal["stops", "depots", "fleet", "traffic", "routes"]


@dataclass(frozen=True)
class Choices:
    """What the user has said about a table."""

    columns: Mapping[str, int | str] = field(default_factory=dict)  # by header or number from 1; 0 leaves a field out
    ignore: Sequence[str] = ()  # headers
    decimal: Mark | None = None
    hidden_rows: str | None = None
    option: str = "columns"  # the one that sets `columns`, for advice
    cells: Mapping[str, str] = field(default_factory=dict)  # what to read in place of a cell, such as D7
    skip_rows: Collection[int] = ()
    date: datetime.date | None = None


class Doubt(NamedTuple):
    """A guess about some rows."""

    code: str
    cause: str  # in which {rows} stands for them
    remedy: str


class Table:
    """`doubts` holds the guesses that reading its cells took. Set `zone` and `homes` before reading a time."""

    def __init__(self, grid: Grid, fields: Fields, choices: Choices | None = None, subject: Subject = "stops") -> None:
        if not grid.rows:
            raise InputError("the table is empty", grid.path)
        self.grid, self.fields, self.choices, self.subject = grid, dict(fields), choices or Choices(), subject
        self.header, self.titles, self.rows, self.notes = layout_of(grid, fields)
        if self.choices.hidden_rows == "skip":
            self.rows = [row for row in self.rows if row.number not in grid.hidden_rows]
        self._amend()
        unwanted = set(map(simplified, self.choices.ignore))
        self.ignored = {column for column, title in enumerate(self.titles) if simplified(title) in unwanted}
        try:
            found = find_columns(self.titles, self.rows, fields, self.choices.columns, self.ignored)
        except InputError as error:
            raise self.error(error.message) from None
        self.columns, self.matches, self._clashes, self.rivals, self.outranked = found
        self.faults: list[tuple[int, str]] = []
        self.bad_cells: dict[tuple[int, int], str] = {}  # by row number and column from 1; 0 is the whole row
        self.doubts: dict[Doubt, list[int]] = {}
        self.zone: datetime.tzinfo | None = None
        self.homes: list[Row] = []  # the rows of depots, whose date is the day's
        self._marks: dict[str, Mark | None] = {}

    def cell(self, row: Row, field: str) -> Cell:
        cell = row.at(self.columns.get(field))
        return numbers.without_currency(cell) if cell != "" and self.fields[field].is_money else cell

    def take(self, column: int, field: str) -> None:
        """Give a column this field, in place of any that it has."""
        for other in [other for other, own in self.columns.items() if own == column]:
            self.leave(other)
        self.columns[field] = column

    def leave(self, field: str) -> None:
        """Its column is not used after all."""
        del self.columns[field]
        self.matches.pop(field, None)

    @property
    def unused(self) -> list[int]:
        taken = {*self.columns.values(), *self.ignored}
        return [column for column in range(min(len(self.titles), WIDEST_HEADER)) if column not in taken]

    def is_chosen(self, field: str) -> bool:
        """Whether the user has said which column it is."""
        return field in self.choices.columns

    def ideas(self, field: str) -> frozenset[str]:
        """Those of its header."""
        return ideas_of(self.titles[self.columns[field]]).known if field in self.columns else frozenset()

    def title(self, field: str) -> str:
        return self.titles[self.columns[field]][:40]

    def text(self, row: Row, field: str) -> str:
        if (cell := self.cell(row, field)) == UNCOMPUTED:
            raise numbers.not_a("text", cell)
        return text_of(cell)

    def tags(self, row: Row, field: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, map(str.strip, re.split(r"[;,|\n]", self.text(row, field))))))

    def is_blank(self, row: Row, field: str) -> bool:
        return is_blank(self.cell(row, field))

    def filled(self, field: str) -> list[Cell]:
        return [self.cell(row, field) for row in self.rows if not self.is_blank(row, field)]

    def unit(self, field: str) -> str:
        return self.matches[field].unit if field in self.matches else ""

    def has_unit(self, field: str) -> bool:
        """Whether the header or any cell names one."""
        return bool(self.unit(field)) or any(numbers.split_unit(cell)[1] for cell in self.filled(field))

    def number(self, row: Row, field: str) -> float:
        """In the field's first unit, if the cell or the header names another."""
        units, (cell, unit) = self.fields[field].units, numbers.split_unit(self.cell(row, field))
        if unit and unit not in units:
            if not isinstance(cell, Quantity):
                raise numbers.not_a("number", self.cell(row, field))
            if units:
                self.warn(
                    row, "unknown-unit", f"the format of {{rows}} shows '{unit}', which counts as {next(iter(units))}."
                )
        factor = units.get(unit or self.unit(field), 1)
        return numbers.number(cell, self._mark(field) or self._likely_mark(field, cell, factor)) * factor

    def _likely_mark(self, field: str, cell: Cell, factor: float) -> Mark | None:
        """For a number such as 1,200: the mark with which it is usual, if that is only one."""
        least, most = self.fields[field].usual or (0, 0)
        is_either = most and numbers.EITHER.fullmatch(text_of(cell))
        marks = [mark for mark in numbers.FORMS if is_either and least <= numbers.number(cell, mark) * factor <= most]
        return marks[0] if len(marks) == 1 else None

    def amount(self, row: Row, field: str) -> float:
        if (value := self.number(row, field)) < 0:
            raise InputError(f"it is {value:g}, but it cannot be negative")
        return value

    def whole_number(self, row: Row, field: str) -> int:
        if not (value := self.amount(row, field)).is_integer():
            raise InputError(f"it is {value:g}, but it must be a whole number")
        return int(value)

    def hours(self, row: Row, field: str, longest_clock: float = 5) -> float:
        """A length of time. Written as a clock time, it is below `longest_clock`: 15:00 more likely means minutes."""
        cell, units = self.cell(row, field), self.fields[field].units
        if (spelt := durations.spelt_hours(cell, longest_clock)) is not None:
            return spelt
        value = self.amount(row, field)
        if not self.has_unit(field) and durations.lost_its_format(value):
            self.warn(
                row, "guessed-time", f"'{self.title(field)}' is read as a time that has lost its format in {{rows}}."
            )
            return round(value * 86400) / 3600
        return value / units["h"]

    @property
    def date(self) -> datetime.date | None:
        """The day: as it is chosen, or as the times or a column name it."""
        stated = next(map(date_in, self.filled("date")), None)
        return self.choices.date or self._clock.date or (stated if isinstance(stated, datetime.date) else None)

    def clock(self, row: Row, field: str) -> float | None:
        """Hours after midnight, or None for an empty cell."""
        return None if self.is_blank(row, field) else self._clock.hours(self.cell(row, field), self._bare_unit(field))

    def spans(self, row: Row, field: str) -> list[Window]:
        windows: list[Window] = []
        for ends in spans_in(self._on_the_day(row, field)):
            opens, closes = (self._clock.hours(end, self._bare_unit(field)) if end else None for end in ends)
            is_on_the_dial = not any(re.search(r"^0|M|\s", end) for end in ends)
            if opens and closes and is_on_the_dial and windows and opens < closes <= 12 < (windows[-1].closes or 0):
                self.warn(row, "guessed-time", "the window of {rows} is taken to end in the afternoon.")
                opens, closes = opens + 12, closes + 12
            elif opens and closes and is_on_the_dial and 12 >= opens > closes:
                self.warn(row, "guessed-time", "the window of {rows} is taken to end in the afternoon.")
                closes += 12
            windows.append(Window(opens, closes))
        return windows

    def _on_the_day(self, row: Row, field: str) -> Cell:
        """Of hours that are given by weekday, those that count."""
        if (week := weekdays.week_in(cell := self.cell(row, field))) is None:
            return cell
        title, working = self.title(field), week[: weekdays.SATURDAY]
        if self.date is None and len(set(working)) > 1:
            cause = (
                f"'{title}' differs between weekdays in {{rows}}, and the day is not known: the most usual hours count."
            )
            self.warn(row, "unknown-weekday", cause, "Give --date.")
        usual = statistics.mode([*filter(None, working)] or [""])
        if hours := usual if self.date is None else week[self.date.weekday()]:
            return hours
        day = "weekdays" if self.date is None else f"{self.date:%A}"
        if field != "closed":
            self.warn(row, "closed-today", f"'{title}' has no hours for {day} in {{rows}}, so any time is taken to do.")
        return "all day"

    def time_cells(self, rows: Sequence[Row], fields: Sequence[str] = OPENING + CLOSING + SPANS) -> list[Cell]:
        cells: list[Cell] = []
        for name in (name for name in fields if name in self.columns):
            for cell in (self.cell(row, name) for row in rows if not self.is_blank(row, name)):
                with suppress(InputError):
                    cells += (
                        [end for ends in spans_of_any_day(cell) for end in ends if end] if name in SPANS else [cell]
                    )
        return cells

    def warn(self, row: Row, code: str, cause: str, remedy: str = "") -> None:
        self.doubts.setdefault(Doubt(code, cause, remedy), []).append(row.number)

    def note(self, code: str, cause: str, *fields: str) -> None:
        self.notes.append(Note(code, cause, subject=self.subject, names=map(self.title, fields)))

    def warning(self, code: str, cause: str, remedy: str = "", names: Iterable[str] = ()) -> Note:
        lead = "" if self.subject == "stops" else f"in the {self.subject}, "
        return Note.warning(code, lead + cause, subject=self.subject, names=names, remedy=remedy)

    @property
    def clock_notes(self) -> list[Note]:
        return self._clock.notes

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
            self.bad_cells[row.number, 0 if column is None else column + 1] = cause.message

    def record(self, row: Row, readers: Mapping[str, Callable[[Row, str], object]]) -> dict[str, Any] | None:
        """The value of each field whose cell is filled in, or None if any cell of the row is bad."""
        before, values = len(self.faults), {}
        with self.reading(row):
            self._check_width(row)
        for name, reader in readers.items() if len(self.faults) == before else ():
            if self.cell(row, name) != "" and (reader == self.text or not self.is_blank(row, name)):
                with self.reading(row, name):
                    values[name] = reader(row, name)
        return values if len(self.faults) == before else None

    def require(self, *needs: str) -> None:
        if self._clashes:
            raise self.error(f"{self._clashes[0]}; rename one, or choose with the option '{self.choices.option}'")
        if missing := [self.fields[name].title for name in needs if name not in self.columns]:
            found = ", ".join(title[:30] for title in self.titles[:20] if title)
            raise self.error(f"row {self.header.number} has no column for {' or '.join(missing)}; it has: {found}")

    def finish(self) -> None:
        sheet = f"sheet {self.grid.sheet}, " if self.grid.sheet else ""
        raise_together([sheet + fault for _, fault in sorted(self.faults, key=lambda fault: fault[0])], self.grid.path)

    def error(self, message: str) -> InputError:
        return InputError(f"sheet {self.grid.sheet}: {message}" if self.grid.sheet else message, self.grid.path)

    def _amend(self) -> None:
        """Take the user's corrections, and say so."""
        positions = {row.number: position for position, row in enumerate(self.rows)}
        columns = {letter(column): column for column in range(len(self.titles))}
        for name, text in self.choices.cells.items():
            found = re.fullmatch(r"([A-Z]+)(\d{1,9})", name.upper())
            if not found or found[1] not in columns or int(found[2]) not in positions:
                raise self.error(f"the option 'cells' names '{name[:20]}', which is no cell under the header")
            position, column = positions[int(found[2])], columns[found[1]]
            cells = [*self.rows[position].cells]
            cells += [""] * (column + 1 - len(cells))
            self.note(
                "mended-cell", f"Cell {name} is read as '{text[:40]}' in place of '{text_of(cells[column])[:40]}'."
            )
            cells[column] = text.strip()
            self.rows[position] = self.rows[position]._replace(cells=cells)
        if unknown := set(self.choices.skip_rows) - set(positions):
            raise self.error(f"the option 'skip_rows' names {rows_named(unknown)}, where there is no stop")
        self.skipped = [row for row in self.rows if row.number in self.choices.skip_rows]
        self.rows = [row for row in self.rows if row.number not in self.choices.skip_rows]
        if self.skipped:
            self.note("skipped-rows", f"Left out as asked: {rows_named(row.number for row in self.skipped)}.")

    def _bare_unit(self, field: str) -> float | None:
        return HOURS.get(self.unit(field))

    @cached_property
    def _clock(self) -> Clock:
        anchors = [self.time_cells(self.homes), self.time_cells(self.rows, CLOSING + SPANS)]
        return Clock(self.time_cells(self.rows), anchors, self.zone)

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
            numeric = [
                name
                for name, kind in self.fields.items()
                if (kind.units or kind.is_money) and name not in OPENING + CLOSING + SPANS
            ]
            marks = numbers.marks_in(self._cells([field])) or ({"."} if self.unit(field) in ("lb", "lbs") else set())
            if not marks:
                in_file = numbers.marks_in(self._cells(numeric))
                marks = in_file or {"."}
                marks = set() if marks == {"."} and self.grid.separator == ";" else marks
                commas = any("," in text_of(cell) for cell in self._cells([field]))
                marks = set() if commas and not in_file else marks
            self._marks[field] = self.choices.decimal or (marks.pop() if len(marks) == 1 else None)
        return self._marks[field]
