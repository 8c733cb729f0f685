"""Solomon's seven columns as a table of their own, whose times are plain numbers."""

import re
from pathlib import Path

from tdgvrp_core import InputError, Stop
from tdgvrp_plugins.formats.tables.grid import text_of
from tdgvrp_plugins.formats.tables.headers.fields import Field
from tdgvrp_plugins.formats.tables.numbers import mostly_numbers
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.text import read_sample

FIELDS = {
    "id": Field("CUST NO.", "custno customerno custid"),
    "x": Field("XCOORD.", "xcoord"),
    "y": Field("YCOORD.", "ycoord"),
    "demand": Field("DEMAND", "demand"),
    "earliest": Field("READY TIME", "readytime"),
    "latest": Field("DUE DATE", "duedate duetime"),
    "service": Field("SERVICE TIME", "servicetime service"),
}


def solomon_table(path: Path) -> Table | None:
    """None for a planner's list under the same headers, whose times are hours of the day."""
    if not re.search(r"(?is)^(?=.*xcoord)(?=.*ready.?time)(?!.*\bVEHICLE[\s:;,]*\n)", read_sample(path)):
        return None
    try:
        table = Table(read_grids(path)[0], FIELDS)
    except InputError:
        return None
    due = table.filled("latest")
    is_late = any(re.fullmatch(r"\d+(\.\d*)?", text := text_of(cell)) and float(text) > 24 for cell in due)
    has_units = any(table.unit(field) for field in FIELDS)
    return table if len(table.columns) == len(FIELDS) and mostly_numbers(due) and is_late and not has_units else None


def places_in(table: Table) -> list[Stop]:
    places = []
    for row in table.rows:
        if table.record(row, {}) is not None:
            with table.reading(row):
                figures = {field: table.number(row, field) for field in FIELDS if field != "id"}
                places.append(Stop(id=table.text(row, "id"), **figures))
    table.finish()
    return places
