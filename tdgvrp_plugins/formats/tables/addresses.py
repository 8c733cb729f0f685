"""A row's address, from one column or several."""

import re

from tdgvrp_plugins.formats.tables.grid import Row, simplified
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.table import Table

BARE_NUMBER = {"nr", "no", "n", "num", "number", "numero", "nummer"}


def find_house_numbers(table: Table) -> None:
    """A column called only "No." is the house number if it follows the street, and not the id."""
    if "address" not in table.columns or "house" in table.columns or table.is_chosen("id"):
        return
    column = table.columns["address"] + 1
    if column < len(table.titles) and simplified(table.titles[column]) in BARE_NUMBER and column not in table.ignored:
        table.take(column, "house")


def address_of(table: Table, row: Row) -> str:
    """A second line is a part of it only if the rest does not lead to a house. Otherwise it is for the driver."""
    street, house, second, postcode, town = (
        "" if table.is_blank(row, field) else ", ".join(table.text(row, field).splitlines())
        for field in ("address", "house", "address2", "postcode", "town")
    )
    first, place = f"{street} {house}".strip(), f"{postcode} {town}".strip()
    has_house = re.search(r"\d", first) and not ideas_of(first.partition(" ")[0]).known & {"flat", "unit"}
    return ", ".join(filter(None, (first, "" if has_house and (place or "," in first) else second, place)))
