"""The columns that do not change the plan, such as a phone number. They travel with each stop."""

import datetime

from tdgvrp_plugins.formats.tables.grid import UNCOMPUTED, Cell, Row, letter, text_of
from tdgvrp_plugins.formats.tables.headers.columns import WIDEST_HEADER
from tdgvrp_plugins.formats.tables.table import Table


def detail_columns(table: Table) -> dict[str, int]:
    """By a title that no other has."""
    columns: dict[str, int] = {}
    used = {column for key, column in table.columns.items() if not table.fields[key].is_shown}
    for column, given in enumerate(table.titles[:WIDEST_HEADER]):
        if column not in used and (title := " ".join(given.split())):
            columns[f"{title} (column {letter(column)})" if title in columns else title] = column
    return columns


def details_of(row: Row, columns: dict[str, int]) -> dict[str, str]:
    return {title: _text(row.at(column)) for title, column in columns.items() if row.at(column) not in ("", UNCOMPUTED)}


def _text(cell: Cell) -> str:
    is_date = isinstance(cell, datetime.datetime) and cell.time() == datetime.time()
    return text_of(cell).removesuffix(" 00:00:00") if is_date else text_of(cell)
