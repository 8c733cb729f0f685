"""What was guessed or left out in reading a table, in words for the planner."""

from tdgvrp_plugins.formats.tables.grid import is_blank, letter, listed, rows_named
from tdgvrp_plugins.formats.tables.headers.columns import WIDEST_HEADER
from tdgvrp_plugins.formats.tables.headers.fields import Sureness
from tdgvrp_plugins.formats.tables.headers.unused import doubt
from tdgvrp_plugins.formats.tables.table import Table

DIVISIBLE = ("demand", "pickup", "volume", "pallets", "count")  # a merged cell of these may be meant for all its rows


def remarks(table: Table, whose: str = "") -> list[str]:
    """Call it once the table is read. `whose` is such as "the fleet", and empty for the stops."""
    warnings = [*_guessed_columns(table), *_unseen(table)]
    warnings += [text.replace("{rows}", rows_named(rows)) for text, rows in table.warnings.items()]
    harmless, option = [], table.choices.option
    for column, title in enumerate(table.titles[:WIDEST_HEADER]):
        if column in table.columns.values() or column in table.ignored:
            continue
        cells = [row.at(column) for row in table.rows]
        if title and (cause := doubt(title, cells, not whose)):
            warnings.append(
                f"the column '{title[:40]}' is not used, but {cause}. Map it with the option '{option}', as in "
                f'{option}={{"FIELD": "{title[:40]}"}}, or name it in the option \'ignore\'.'
            )
        elif title:
            harmless += [] if all(map(is_blank, cells)) else [title]
        elif column and doubt("", cells, not whose):
            warnings.append(f"column {letter(column)} has no header, and is not used. Give it one.")
    lead = f"Warning: in {whose}, " if whose else "Warning: "
    notes = [*table.notes, *table.clock_notes, *(lead + text for text in warnings)]
    if harmless:
        fate = f"of {whose} are not used" if whose else "are not used for planning, and stay with the stops"
        notes.append(f"These columns {fate}: {listed(harmless)}.")
    return notes


def _guessed_columns(table: Table) -> list[str]:
    warnings = []
    for key, found in table.matches.items():
        field, title = table.fields[key], table.title(key)
        if found.sureness == Sureness.GUESSED and key not in table.choices.columns:
            warnings.append(
                f"the column '{title}' is taken as {field.title}, though '{found.unknown[0]}' is not understood. "
                f"Confirm it with the option '{table.choices.option}'."
            )
        if found.unit and field.units and found.unit not in field.units:
            warnings.append(f"the unit '{found.unit}' of {key} is not known, and counts as {next(iter(field.units))}.")
    return warnings


def _unseen(table: Table) -> list[str]:
    """What a spreadsheet shows otherwise than it is read."""
    grid, warnings = table.grid, []
    numbers = {row.number for row in table.rows}
    if (hidden := numbers & grid.hidden_rows) and table.choices.hidden_rows is None:
        label = next((key for key in ("id", "name") if key in table.columns), None)
        names = f" ({listed(table.text(row, label) for row in table.rows if row.number in hidden)})" if label else ""
        warnings.append(
            f"hidden rows are read like the others: {rows_named(hidden)}{names}. "
            "Set the option 'hidden_rows' to skip or to plan."
        )
    if hidden_titles := [table.title(key) for key, column in table.columns.items() if column in grid.hidden_columns]:
        warnings.append(f"hidden columns are read like the others: {listed(hidden_titles)}.")
    for key in DIVISIBLE:
        if merged := [number for number in numbers if (number, table.columns.get(key)) in grid.repeated]:
            warnings.append(f"a merged cell of '{table.title(key)}' counts again in {rows_named(merged)}.")
    return warnings
