"""Exports with a row for each item of an order, and weights that are given for one item."""

from collections.abc import Sequence
from dataclasses import replace

from tdgvrp_plugins.formats.tables import loads
from tdgvrp_plugins.formats.tables.fields import ADDRESS, POSITION
from tdgvrp_plugins.formats.tables.grid import Cell, Row, is_blank, rows_named, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.vocabulary import COUNTED
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.numbers import mostly_numbers
from tdgvrp_plugins.formats.tables.table import CLOSING, OPENING, SPANS, Table

PLACE = (*POSITION, *ADDRESS)
OF_THE_ORDER = (*PLACE, *OPENING, *CLOSING, *SPANS, "type")  # in which its rows must agree
QUANTITY = {"quantity", "count", *COUNTED} - {"item"}
NAMING = {"order", "id", "number", "code", "name", "delivery", "note", "record"}  # such as "Delivery note no."


def as_orders(table: Table) -> None:
    """Leave one row for each order, with the amounts of all its items."""
    _weigh_items(table)
    headers = [ideas_of(title).known for title in table.titles]
    has_lines = "quantity" in table.columns or {"line", "number"} in headers or {"line"} in headers
    has_items = has_lines or any("item" in ideas and _is_text(table, column) for column, ideas in enumerate(headers))
    for column in _key_columns(table) if has_items else [own for key, own in table.columns.items() if key == "id"]:
        orders = _grouped(table, column)
        if len(orders) < len(table.rows) and all(_is_one_order(table, rows) for rows in orders):
            break
    else:
        return
    several = [rows for rows in orders if len(rows) > 1]
    repeated = {field for field in _amounts(table) if _is_repeated(table, field, several)}
    if has_items:
        table.note(
            "items", f"The {len(table.rows)} rows are items of {len(orders)} orders, by '{table.titles[column][:40]}'."
        )
    else:
        numbers = [row.number for rows in several for row in rows]
        cause = f"{rows_named(numbers)} repeat an id at one place, so each id is taken as one stop."
        table.notes.append(table.warning("repeated-ids", cause, names=[table.titles[column]]))
    _doubt_amounts(table, repeated)
    table.rows = [_joined(table, rows, repeated) if len(rows) > 1 else rows[0] for rows in orders]
    if "id" not in table.columns and column in table.unused:
        table.take(column, "id")


def _weigh_items(table: Table) -> None:
    """The weight of one item, times how many there are, is the demand."""
    if "unit_weight" not in table.columns:
        return
    title, counted = table.title("unit_weight"), _quantity_column(table)
    is_a_count = table.ideas("demand") & {"quantity", "weight"} == {"quantity"} and not table.is_chosen("demand")
    if is_a_count and counted not in (None, table.columns["demand"]):
        table.outranked.add(table.columns["demand"])
        table.leave("demand")
    if "demand" in table.columns and table.columns["demand"] != counted:
        if "weight" in table.ideas("demand"):
            table.outranked.add(table.columns["unit_weight"])
        table.leave("unit_weight")
        return
    column, is_sure = table.columns["unit_weight"], bool(table.ideas("unit_weight") & {"each", "unit"})
    if things := table.ideas("unit_weight") & COUNTED - {"item", "unit"}:
        is_sure &= counted is not None and things <= ideas_of(table.titles[counted]).known
    if counted is not None:
        table.fields["quantity"] = replace(table.fields["pallets"], title="Quantity", is_shown=True)
        table.take(counted, "quantity")
    is_whole = counted is None and not table.ideas("unit_weight") & {"each", "unit", "item"}  # as in "Parcel weight"
    if not (is_whole or (is_sure and counted is not None) or table.is_chosen("unit_weight")):
        how = "with no quantity" if counted is None else f"of one item, times '{table.title('quantity')}'"
        other = "one item" if counted is None else "them all"
        cause = f"the column '{title}' is taken as the weight {how}, though it may be that of {other}."
        table.notes.append(table.warning("guessed-column", cause, "Confirm it with the option 'columns'.", [title]))
    for position, row in enumerate(table.rows if counted is not None else ()):
        values = table.record(row, dict.fromkeys(("unit_weight", "quantity"), table.amount)) or {}
        kg = values.get("unit_weight", 0.0) * values.get("quantity", 1.0)
        table.rows[position] = row.with_cells({column: kg / _factor(table, "unit_weight")})
    found = table.matches.get("unit_weight")
    table.take(column, "demand")
    table.matches |= {"demand": found} if found else {}


def _quantity_column(table: Table) -> int | None:
    """A weight for each carton goes with the number of cartons, whatever else is counted."""
    columns = [*table.unused, *([table.columns["demand"]] if "demand" in table.columns else [])]
    if things := table.ideas("unit_weight") & COUNTED - {"item", "unit"}:
        own = [column for column in columns if things <= ideas_of(table.titles[column]).known]
        columns = own or columns
    for column in columns:
        ideas = ideas_of(table.titles[column]).known
        if (
            ideas & QUANTITY
            and ideas <= QUANTITY | {"item", "line", "order", "record", "number"}
            and not _is_text(table, column)
        ):
            return column
    return None


def _is_text(table: Table, column: int) -> bool:
    """Article numbers count as text."""
    cells = [cell for row in table.rows if not is_blank(cell := row.at(column))]
    ideas = ideas_of(table.titles[column]).known
    return not mostly_numbers(cells) or bool(ideas & {"id", "number", "code"} and not ideas & QUANTITY)


def _key_columns(table: Table) -> list[int]:
    """Those that may name the order, the likeliest first."""
    ideas = {column: ideas_of(title).known for column, title in enumerate(table.titles) if column not in table.ignored}
    naming = [column for column, own in ideas.items() if own and own <= NAMING and own - {"delivery", "note", "record"}]
    return sorted(naming, key=lambda column: ("order" not in ideas[column], column != table.columns.get("id")))


def _grouped(table: Table, column: int) -> list[list[Row]]:
    """A row with neither a key nor a place goes on with the order above it."""
    orders, key = dict[str | int, list[Row]](), None
    for row in table.rows:
        goes_on = key is not None and all(table.is_blank(row, field) for field in PLACE)
        key = text_of(row.at(column)) or (key if goes_on else None) or row.number
        orders.setdefault(key, []).append(row)
    return list(orders.values())


def _is_one_order(table: Table, rows: Sequence[Row]) -> bool:
    fields = [field for field in OF_THE_ORDER if field in table.columns] if len(rows) > 1 else []
    return all(len({simplified(text_of(cell)) for cell in _filled(table, rows, field)}) <= 1 for field in fields)


def _filled(table: Table, rows: Sequence[Row], field: str) -> list[Cell]:
    return [table.cell(row, field) for row in rows if not table.is_blank(row, field)]


def _amounts(table: Table) -> list[str]:
    fields = ("demand", "pickup", *loads.dimensions(table))
    return [field for field in fields if field in table.columns and mostly_numbers(table.filled(field))]


def _is_repeated(table: Table, field: str, orders: Sequence[Sequence[Row]]) -> bool:
    """Whether each of an order's rows has its total."""
    values = [_filled(table, rows, field) for rows in orders]
    is_alike = all(len(set(own)) <= 1 for own in values) and any(len(own) > 1 for own in values)
    return is_alike and "quantity" not in table.columns and not table.ideas(field) & {"item", "line"}


def _doubt_amounts(table: Table, repeated: set[str]) -> None:
    counted = _quantity_column(table)
    has_several = counted is not None and any(text_of(row.at(counted)) not in ("", "0", "1") for row in table.rows)
    for field in _amounts(table):
        title, ideas = table.title(field), table.ideas(field)
        if field in repeated and not ideas & {"order", "total"}:
            cause = f"'{title}' is the same in all rows of an order, so it counts once, though it may be that of each."
        elif (
            field == "demand"
            and field not in repeated
            and has_several
            and counted != table.columns[field]
            and not ideas & {"order", "total", "line", "gross"}
        ):
            cause = f"'{title}' is taken as that of a whole row, though it may be that of one item."
        else:
            continue
        if not table.is_chosen(field):
            table.notes.append(table.warning("guessed-column", cause, "Confirm it with the option 'columns'.", [title]))


def _joined(table: Table, rows: Sequence[Row], repeated: set[str]) -> Row:
    """With the sum of each amount, the first value of each other field, and all that the other columns say."""
    cells: dict[int, Cell] = {}
    used = {column for field, column in table.columns.items() if field != "quantity"}
    for column in range(len(table.titles)):
        filled = [cell for row in rows if not is_blank(cell := row.at(column))]
        is_of_the_item = bool(ideas_of(table.titles[column]).known & {"item", *QUANTITY})
        if column in used or (len(set(filled)) <= 1 and not is_of_the_item):
            cells[column] = filled[0] if filled else ""
        else:
            cells[column] = "; ".join(map(text_of, filled))
    for field in _amounts(table):
        if field not in repeated:
            values = [table.record(row, {field: table.amount}) or {} for row in rows]
            cells[table.columns[field]] = sum(own.get(field, 0.0) for own in values) / _factor(table, field)
    return rows[0].with_cells(cells)


def _factor(table: Table, field: str) -> float:
    """That of the header's unit."""
    return table.fields[field].units.get(table.unit(field), 1.0)
