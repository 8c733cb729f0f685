"""Cells as spreadsheets put them on the clipboard."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from tdgvrp_core import InputError
from tdgvrp_desktop.state.columns import DECIMAL, Column
from tdgvrp_desktop.state.editing import Cell

MOST_ROWS = 5000
FORMULA_STARTS = ("=", "+", "-", "@")


def copied(rows: Iterable[Iterable[str]]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe, which `pasted` takes off again."""
    text = io.StringIO()
    guarded = (
        [f"'{cell}" if cell.startswith(FORMULA_STARTS) and not DECIMAL.fullmatch(cell) else cell for cell in row]
        for row in rows
    )
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(guarded)
    return text.getvalue()


def pasted(text: str, columns: Sequence[Column], top: int, left: int, hidden: Sequence[Column] = ()) -> dict[Cell, str]:
    """The text for each cell. Under a header row, cells go to the columns that it names, even hidden ones."""
    try:
        rows = [row for row in csv.reader(io.StringIO(text, newline=None), "excel-tab") if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"the clipboard does not hold a table: {error}") from None
    if not 0 < len(rows) <= MOST_ROWS:
        raise InputError(f"the clipboard holds {len(rows):,} rows; from 1 to {MOST_ROWS:,} can be pasted")
    names = {key: c for c in (*hidden, *columns) for name in (c.field, c.title, *c.synonyms) for key in _keys(name, c)}
    names |= {key: column for column in columns for key in (_key(column.title), _key(column.title.split(" (")[0]))}
    targets: Sequence[Column | None] = columns[left:]
    named = [names.get(_key(title)) for title in rows[0]]
    if len(rows) > 1 and sum(column is not None for column in named) >= 2:
        if unknown := [title for title, column in zip(rows[0], named, strict=True) if title.strip() and not column]:
            titles = ", ".join(column.title for column in columns)
            raise InputError(f"there is no column for '{unknown[0][:40]}'; the columns are {titles}")
        targets, rows = named, rows[1:]
    cells: dict[Cell, str] = {}
    for row, texts in enumerate(rows, top):
        for index, cell in enumerate(texts):
            if column := targets[index] if index < len(targets) else None:
                if column.editable:
                    cells[row, column.field] = cell[1:] if cell[:1] == "'" and cell[1:2] in FORMULA_STARTS else cell
            elif cell.strip():
                raise InputError(f"there is no column for '{cell[:40]}', which is cell {index + 1} of its row")
    return cells


def _keys(name: str, column: Column) -> list[str]:
    """A header may leave out the column's unit, but not name another."""
    unit = re.search(r"\((\w+)\)$", column.title)
    bare = name.removesuffix(unit[0]) if unit else name
    return [_key(bare), _key(bare + (unit[0] if unit else ""))] if len(name) > 1 else []


def _key(title: str) -> str:
    return re.sub(r"[^a-z]", "", title.lower()).replace("minutes", "min")
