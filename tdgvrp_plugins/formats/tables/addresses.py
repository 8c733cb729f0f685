"""A row's address, from one column or several."""

import re

from tdgvrp_plugins.formats.tables.grid import Row, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.fields import Match, Sureness
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.table import Table

BARE_NUMBER = {"nr", "no", "n", "num", "number", "numero", "nummer"}


def find_house_numbers(table: Table) -> None:
    """Just after the street, a column called only "No." has them, and so has any other if the streets have none."""
    if "address" not in table.columns or "house" in table.columns or table.is_chosen("id"):
        return
    column = table.columns["address"] + 1
    if column < len(table.titles) and simplified(table.titles[column]) in BARE_NUMBER and column not in table.ignored:
        table.take(column, "house")
    elif column in table.unused and not table.is_chosen("house") and _are_the_missing_numbers(table, column):
        table.take(column, "house")
        if "number" not in table.ideas("house"):
            table.matches["house"] = Match(Sureness.BY_VALUES, 0)


def _are_the_missing_numbers(table: Table, column: int) -> bool:
    numbers = [text for row in table.rows if (text := text_of(row.at(column)))]
    are_houses = bool(numbers) and all(re.fullmatch(r"(?i)\d{1,4} ?[a-z]?|s/?n", text) for text in numbers)
    is_located = not table.columns.keys().isdisjoint(("lat", "x", "coordinates"))
    return are_houses and not is_located and not re.search(r"\d", "".join(map(text_of, table.filled("address"))))


def address_of(table: Table, row: Row) -> str:
    """A second line is a part of it only if the rest does not lead to a house. Otherwise it is for the driver."""
    street, house, second, postcode, town = (
        "" if table.is_blank(row, field) else ", ".join(table.text(row, field).splitlines())
        for field in ("address", "house", "address2", "postcode", "town")
    )
    first, place = f"{street} {house}".strip(), f"{postcode} {town}".strip()
    has_house = re.search(r"\d", first) and not ideas_of(first.partition(" ")[0]).known & {"flat", "unit"}
    return ", ".join(filter(None, (first, "" if has_house and (place or "," in first) else second, place)))
