"""Telling a table's header and its data from the titles, units, totals and comments around them."""

import math
import re
from typing import NamedTuple

from tdgvrp_core import Note
from tdgvrp_plugins.formats.tables.grid import NOTHING, Grid, Row, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.columns import HEADER_WITHIN, Fields, header_of
from tdgvrp_plugins.formats.tables.units import ALL_UNITS

TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "somme", "suma", "totale", "totaal"}


class Layout(NamedTuple):
    header: Row
    titles: list[str]  # with the words of a group above them, and the unit below
    rows: list[Row]
    notes: list[Note]


def layout_of(grid: Grid, fields: Fields) -> Layout:
    named, position = header_of(grid, fields)
    if named < 2:  # the first full row, then
        widths = [sum(cell != "" for cell in row.cells) for row in grid.rows[:HEADER_WITHIN]]
        position = widths.index(max(widths))
    if any(number == grid.rows[position].number + 1 for number, _ in grid.repeated) and position + 1 < len(grid.rows):
        position += 1  # the header's cells reach down into a second row
    header = grid.rows[position]
    titles = [
        f"{grid.groups.get((header.number - 1, column), '')} {text_of(cell)}".strip()
        for column, cell in enumerate(header.cells)
    ]
    # A header comes again where pages or files were joined.
    rows = [row for row in grid.rows[position + 1 :] if row.cells != header.cells and not _comment(row)]
    if rows and _holds_units(rows[0]):
        units = [text_of(cell).strip("()[]") for cell in rows.pop(0).cells]
        for column, unit in enumerate(units[: len(titles)]):
            if unit.lower() not in NOTHING and "(" not in titles[column]:
                titles[column] += f" ({unit})"
    notes = list(grid.notes)
    if len(rows) > 1 and _is_total(rows[-1], rows[:-1]):
        notes.append(Note("total-row", f"Row {rows.pop().number} is a total, and was left out."))
    return Layout(header, titles, rows, notes)


def _holds_units(row: Row) -> bool:
    filled = {simplified(text) for cell in row.cells if (text := text_of(cell)).lower() not in NOTHING} - {""}
    return bool(filled) and filled <= ALL_UNITS | {"hhmm", "hhmmss"}


def _is_total(row: Row, above: list[Row]) -> bool:
    """A filling station may be called Total too, so a figure must be the sum of its column."""

    def figure(row: Row, column: int) -> float:
        text = text_of(row.cells[column]) if column < len(row.cells) else ""
        return float(text.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", text) else 0.0

    filled = [column for column, cell in enumerate(row.cells) if cell != ""]
    if simplified(text_of(row.cells[filled[0]])) not in TOTALS:
        return False
    sums = ((figure(row, column), sum(figure(other, column) for other in above)) for column in filled[1:])
    return len(filled) <= 2 or any(stated and math.isclose(stated, added, rel_tol=1e-3) for stated, added in sums)


def _comment(row: Row) -> bool:
    return text_of(row.cells[0]).startswith("# ") and all(cell == "" for cell in row.cells[2:])
