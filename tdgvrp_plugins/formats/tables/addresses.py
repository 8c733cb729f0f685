"""A row's address, from one column or several."""

from tdgvrp_plugins.formats.tables.grid import Row, simplified
from tdgvrp_plugins.formats.tables.table import Table

BARE_NUMBER = {"nr", "no", "n", "num", "number", "numero", "nummer"}


def find_house_numbers(table: Table) -> None:
    """A column called only "No." is the house number if it follows the street, and not the id."""
    if "address" not in table.columns or "house" in table.columns or "id" in table.choices.columns:
        return
    column = table.columns["address"] + 1
    if column < len(table.titles) and simplified(table.titles[column]) in BARE_NUMBER and column not in table.ignored:
        for field in [field for field, own in table.columns.items() if own == column]:
            del table.columns[field]
            table.matches.pop(field, None)
        table.columns["house"] = column


def address_of(table: Table, row: Row) -> str:
    street, house, postcode, town = (
        "" if table.is_blank(row, field) else ", ".join(table.text(row, field).splitlines())
        for field in ("address", "house", "postcode", "town")
    )
    return ", ".join(filter(None, (f"{street} {house}".strip(), f"{postcode} {town}".strip())))
