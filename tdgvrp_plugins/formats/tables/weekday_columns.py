"""Opening hours with a column for each day of the week."""

from tdgvrp_plugins.formats.tables.grid import is_blank, text_of
from tdgvrp_plugins.formats.tables.table import CLOSING, OPENING, SPANS, Table
from tdgvrp_plugins.formats.tables.times.spans import could_be_spans
from tdgvrp_plugins.formats.tables.times.weekdays import week_in

FEWEST_DAYS = 4


def as_one_window(table: Table) -> None:
    """Join them into hours by weekday in one cell, which the first of the columns then holds."""
    columns = [column for column in table.unused if (week_in(table.titles[column]) or ()).count("all day") == 1]
    if len(columns) < FEWEST_DAYS or not table.columns.keys().isdisjoint(OPENING + CLOSING + SPANS):
        return
    weeks = [
        "; ".join(f"{table.titles[day]} {text_of(row.at(day))}" for day in columns if not is_blank(row.at(day)))
        for row in table.rows
    ]
    if any(weeks) and all(any(map(str.isdigit, week)) and could_be_spans(week) for week in weeks if week):
        table.rows = [row.with_cells({columns[0]: week}) for row, week in zip(table.rows, weeks, strict=True)]
        table.take(columns[0], "window")
        table.ignored.update(columns[1:])
