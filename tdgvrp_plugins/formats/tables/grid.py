"""The cells of a table, before any meaning is given to them."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from tdgvrp_core import InputError, Note

Cell = str | float | datetime.datetime | datetime.time | datetime.timedelta  # an empty one is ""
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
UNCOMPUTED = "#FORMULA WITHOUT A VALUE"
NOTHING = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null", "any"}
YES = {"1", "x", "y", "yes", "true", "ja", "j", "oui", "si", "sim", "wahr", "vrai", "waar"}
NO = {"0", "n", "no", "false", "nein", "non", "nao", "nee", "falsch", "faux", "onwaar"}
MOST_LISTED = 10


class Quantity(float):
    """A number whose format shows a unit after it."""

    unit = ""


class Limit(NamedTuple):
    megabytes: int
    cells: int

    def check(self, cells: int, path: Path) -> None:
        if cells > self.cells:
            raise InputError(f"the table has more than the limit of {self.cells:,} cells", path)


LISTS, MATRICES = Limit(10, 500_000), Limit(100, 16_000_000)


class Row(NamedTuple):
    number: int  # as a spreadsheet or an editor shows it
    cells: list[Cell]

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def with_cells(self, cells: dict[int, Cell]) -> "Row":
        width = max(len(self.cells), max(cells) + 1)
        return self._replace(cells=[cells.get(column, self.at(column)) for column in range(width)])


@dataclass(frozen=True)
class Grid:
    """One sheet, without its empty rows. Places in it are a row's number, and a column from 0."""

    path: Path
    rows: list[Row]
    sheet: str | None = None
    separator: str | None = None
    notes: tuple[Note, ...] = ()
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    repeated: frozenset[tuple[int, int]] = frozenset()  # cells that have the value of a merged cell above them
    groups: Mapping[tuple[int, int], str] = field(default_factory=dict)  # the text of cells merged across columns


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell if isinstance(cell, str) else str(cell)


def folded(text: str) -> str:
    """In lower case, without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)).casefold()


def simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in NOTHING


def letter(column: int) -> str:
    """A for column 0."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def listed(items: Iterable[object]) -> str:
    """The first few, and how many more there are."""
    texts = [str(item)[:40] for item in items]
    more = f" and {len(texts) - MOST_LISTED} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(texts[:MOST_LISTED]) + more


def rows_named(numbers: Iterable[int]) -> str:
    """Such as "row 3" or "rows 3, 4"."""
    numbers = sorted(set(numbers))
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers)}"
