"""What the kinds of workbook have in common: merged cells, hidden parts, and formats that change a number's meaning."""

import datetime
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tdgvrp_plugins.formats.tables.grid import Cell, Grid, Limit, Quantity, Row, text_of

# Built-in formats of times that depend on the country, and so have no pattern in the file.
LOCAL_TIME_FORMATS = {32, 33, 34, 35, 55, 56, 75, 76, 78, 79, 80}
LONGEST_DURATION_DAYS = 10  # a date this near the start of the calendar is a time of 24:00 or more
WIDEST_GROUP = 4  # columns; text that is merged across more is a title


class Merge(NamedTuple):
    """Rows by number and columns from 0, with both ends."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Sheet:
    path: Path
    limit: Limit
    name: str
    hidden: bool
    rows: list[Row] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    _cells: int = 0

    def add(self, number: int, cells: list[Cell]) -> None:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self._count(len(cells))
            self.rows.append(Row(number, cells))

    def grid(self) -> Grid:
        """A merged cell's value goes to each of its rows that holds anything."""
        numbers, repeated, groups = [row.number for row in self.rows], set(), dict[tuple[int, int], str]()
        for merge in self.merges:
            spanned = self.rows[bisect_right(numbers, merge.top - 1) : bisect_right(numbers, merge.bottom)]
            if not spanned or spanned[0].number != merge.top or (value := spanned[0].at(merge.left)) == "":
                continue
            self._count(len(spanned))
            for row in spanned[1:]:
                self._count(max(merge.left - len(row.cells), 0))
                row.cells.extend([""] * (merge.left + 1 - len(row.cells)))
                row.cells[merge.left] = value
                repeated.add((row.number, merge.left))
            if 0 < merge.right - merge.left < WIDEST_GROUP and len(spanned[0].cells) > 1:
                groups |= {(merge.bottom, column): text_of(value) for column in range(merge.left, merge.right + 1)}
        return Grid(
            self.path,
            self.rows,
            self.name,
            hidden=self.hidden,
            hidden_rows=frozenset(self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
            repeated=frozenset(repeated),
            groups=groups,
        )

    def _count(self, cells: int) -> None:
        self._cells += cells
        self.limit.check(self._cells, self.path)


def formatted(value: float, pattern: str, format_id: int) -> Cell:
    """A number as Excel shows it: as a duration, with leading zeros, or with a unit."""
    if format_id in LOCAL_TIME_FORMATS or re.search(r"(?i)\[(h+|m+|s+)\]", pattern):
        return datetime.timedelta(days=value)
    if value == int(value) and (re.fullmatch("00+", pattern) or (isinstance(value, int) and abs(value) > 1e15)):
        return str(int(value)).zfill(len(pattern) if abs(value) <= 1e15 else 0)
    return with_unit(value, _unit_in(pattern))


def with_unit(value: float, unit: str) -> float:
    if not unit:
        return float(value)
    quantity = Quantity(value)
    quantity.unit = unit.lower()
    return quantity


def moment(value: datetime.datetime, day_zero: datetime.datetime) -> datetime.datetime | datetime.timedelta:
    """`day_zero` is the date that the workbook's calendar gives to the number 0."""
    since = value - day_zero
    return since if datetime.timedelta() <= since < datetime.timedelta(days=LONGEST_DURATION_DAYS) else value


@cache
def _unit_in(pattern: str) -> str:
    """A comma after the last digit shows thousands, so the unit after it is not that of the number."""
    after = re.search(r"(?:[0#?]|General)((?:\"[^\"]*\"|\\.|_.|[ a-zA-Z])+)$", pattern.split(";")[0])
    shown = re.sub(r'_.|["\\]', "", after[1]).strip(" .") if after else ""
    return shown if shown.isalpha() else ""
