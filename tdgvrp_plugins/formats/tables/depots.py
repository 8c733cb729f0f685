"""Which rows of a stop list are its depots."""

import re
from typing import NamedTuple

from tdgvrp_core import Note
from tdgvrp_plugins.formats.tables.fields import DEPOT_FIELDS
from tdgvrp_plugins.formats.tables.grid import YES, Row, listed, rows_named, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.fields import match
from tdgvrp_plugins.formats.tables.headers.words import Ideas, ideas_of
from tdgvrp_plugins.formats.tables.table import Table

# Beside these, "depot" still names the planner's own. "Home Depot" may well be a customer.
QUALIFIERS = "main central our north south east west haupt zentral principal centrale hoofd centraal nord sud ost"
OTHER_WORDS = {"start", "base", "hq", "headquarters", "origin", "distributioncentre", "distributioncenter", "zentrale"}
ADVICE = "Say which it is with --depot, or write depot in a column 'type'."


class Homes(NamedTuple):
    rows: list[Row]
    warning: Note | None = None


def marked_depots(table: Table) -> Homes:
    """Those that the list itself points out, if any."""
    if typed := [row for row in table.rows if _is_typed(table, row)]:
        return Homes(typed)
    labels = {row.number: [text_of(table.cell(row, field)) for field in ("id", "name")] for row in table.rows}
    called = [row for row in table.rows if "depot" in map(simplified, labels[row.number])]
    if len(called) == 1:
        return Homes(called)
    named = [row for row in table.rows if not _has_load(table, row) and any(map(_names_a_depot, labels[row.number]))]
    if len(named) == 1 and named[0] is not table.rows[0] and not _has_load(table, table.rows[0]):
        is_plain = "depot" in simplified("".join(labels[named[0].number]))
        return Homes(named, None if is_plain else _guess(table, named))
    return Homes(named, _guess(table, named) if len(named) > 1 else None)


def guessed_depot(table: Table) -> Homes:
    """The first row. If that has a load, then the only row that has none and whose name speaks of a depot."""
    first = table.rows[0]
    alike = [row for row in table.rows if not _has_load(table, row) and "depot" in ideas_of(_label(table, row)).known]
    if alike and alike[0] is first:
        return Homes([first])
    rows = alike if len(alike) == 1 and _has_load(table, first) else [first]
    return Homes(rows, _guess(table, rows))


def depot_columns(table: Table) -> dict[str, int]:
    """Those in which every row gives the position of one and the same depot, by their fields."""
    found: dict[str, int] = {}
    for column in table.unused:
        is_constant = len({row.at(column) for row in table.rows} - {""}) == 1
        if is_constant and "depot" in ideas_of(table.titles[column]).known:
            axes = (key for key in ("lat", "lon", "x", "y") if match(table.titles[column], DEPOT_FIELDS[key]))
            found |= {key: column for key in axes if key in table.columns}
    return found if len(found) == 2 else {}


def row_called(table: Table, name: str) -> list[Row]:
    fields = (field for field in ("id", "name") if field in table.columns)
    found = ([row for row in table.rows if text_of(table.cell(row, field)) == name] for field in fields)
    return next(filter(None, found), [])


def _guess(table: Table, rows: list[Row]) -> Note:
    names = listed(filter(None, (_label(table, row) for row in rows)))
    subject = rows_named(row.number for row in rows) + (f" ({names})" if names else "")
    cause = f"{subject} {'is taken as the depot' if len(rows) == 1 else 'are taken as depots'}."
    return Note.warning("guessed-depot", cause, subject="depots", remedy=ADVICE)


def _label(table: Table, row: Row) -> str:
    return " ".join(filter(None, (text_of(table.cell(row, field)) for field in ("id", "name"))))


def _is_typed(table: Table, row: Row) -> bool:
    text = text_of(table.cell(row, "type"))
    is_flag = "type" in table.columns and "depot" in simplified(table.title("type"))
    return _names_a_depot(text) or (is_flag and simplified(text) in YES)


def _names_a_depot(text: str) -> bool:
    plain = re.sub(QUALIFIERS.replace(" ", "e?|") + r"|\d", "", simplified(text))
    return plain in OTHER_WORDS or ideas_of(plain) == Ideas(frozenset({"depot"}), ())


def _has_load(table: Table, row: Row) -> bool:
    return bool(re.search("[1-9]", text_of(table.cell(row, "demand"))))
