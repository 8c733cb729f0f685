"""Capacities under any name: a column of numbers that the stops and the vehicles both have, such as crates."""

import re
from collections.abc import Iterable
from dataclasses import replace

from tdgvrp_plugins.formats.tables.grid import is_blank, text_of
from tdgvrp_plugins.formats.tables.headers.vocabulary import COUNTED
from tdgvrp_plugins.formats.tables.headers.words import IDEAS, ideas_of, words_of
from tdgvrp_plugins.formats.tables.loads import DIMENSIONS, NAMED
from tdgvrp_plugins.formats.tables.numbers import mostly_numbers
from tdgvrp_plugins.formats.tables.table import Table

ROOM = {"capacity", "max"}
AROUND = {*ROOM, "count", "number", "quantity", "total", "load", "demand", "vehicle", "order", "delivery", "place"}
NUMBERED = "dimension "  # the name of one that has only a number, as in "Load #2"
Things = frozenset[str]


def match_with_fleet(stops: Table, fleet: Table) -> None:
    """A column of the fleet that is taken as its capacity in kg may turn out to be that in crates."""
    loads = _loads(stops)
    doubtful = [column for key, column in fleet.columns.items() if key == "capacity" and not fleet.is_chosen(key)]
    for column in (*doubtful, *fleet.unused):
        things, title = _things(fleet.titles[column]), fleet.titles[column]
        if things not in loads or not _has_numbers(fleet, column):
            continue
        is_plain = bool(ideas_of(title).known & (ROOM | COUNTED | {*DIMENSIONS}))
        if not is_plain and not _has_room(fleet, column, stops, loads[things]):
            continue
        key = _take(stops, loads.pop(things), things)
        fleet.fields.setdefault(key, stops.fields[key])
        fleet.take(column, key)
        if not is_plain:
            cause = f"the column '{title[:40]}' is taken as a capacity, though it may be any other figure."
            fleet.notes.append(
                fleet.warning("guessed-column", cause, "If so, name it in the option 'ignore'.", [title])
            )


def match_with_names(stops: Table, names: Iterable[str]) -> None:
    """`names` are those of capacities that the vehicles are known to have."""
    loads = _loads(stops)
    for name in names:
        if name not in DIMENSIONS and (things := _things(name)) in loads:
            _take(stops, loads.pop(things), things, name)


def _loads(stops: Table) -> dict[Things, int]:
    """The columns that may be loads, by what they count."""
    columns = [*stops.unused, *(stops.columns[key] for key in DIMENSIONS if key in stops.columns)]
    found = ((_things(stops.titles[column]), column) for column in reversed(columns) if _has_numbers(stops, column))
    return {things: column for things, column in found if things}


def _things(title: str) -> Things:
    """Nothing, if the header speaks of anything that cannot be loaded."""
    known, unknown = ideas_of(title.removeprefix(NUMBERED))
    known = known - AROUND - ({"unit"} if known & ROOM and unknown else set())
    is_load = all(idea in (*COUNTED, *DIMENSIONS) or idea.isdigit() for idea in known)
    return known | {word.removesuffix("s") for word in unknown} if is_load else frozenset()


def _has_numbers(table: Table, column: int) -> bool:
    cells = [cell for row in table.rows if not is_blank(cell := row.at(column))]
    return bool(cells) and mostly_numbers(cells)


def _has_room(fleet: Table, room: int, stops: Table, load: int) -> bool:
    """Whether a vehicle would hold a few loads. Under a header such as OBJECTID, it does not."""

    def values(table: Table, column: int) -> list[int]:
        return [int(digits[0]) for row in table.rows if (digits := re.match(r"\d{1,9}", text_of(row.at(column))))]

    return max(values(fleet, room), default=0) >= 2 * max(values(stops, load), default=0)


def _take(stops: Table, column: int, things: Things, name: str = "") -> str:
    """Return the key of its field."""
    if keys := [key for key in DIMENSIONS if stops.columns.get(key) == column]:
        return keys[0]
    own = [word for word in stops.titles[column].split() if not {IDEAS.get(w) for w in words_of(word)} <= AROUND]
    name = name or " ".join(own).strip("()[]").lower()[:40]
    name = NUMBERED + min(things) if min(things).isdigit() and not name[-1:].isalpha() else name
    stops.fields[NAMED + name] = replace(stops.fields["pallets"], title=name.capitalize())
    stops.take(column, NAMED + name)
    return NAMED + name
