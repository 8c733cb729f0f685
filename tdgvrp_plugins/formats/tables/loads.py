"""What a stop gets, what it hands back, and what it asks of the vehicle."""

import re
from typing import Any

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.fields import POSITIONS, PRIORITIES
from tdgvrp_plugins.formats.tables.grid import NO, YES, Row, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.unused import is_telling
from tdgvrp_plugins.formats.tables.headers.words import ideas_of, words_of
from tdgvrp_plugins.formats.tables.numbers import SAMPLE
from tdgvrp_plugins.formats.tables.table import Table

DIMENSIONS = ("volume", "pallets")
NAMED = "load:"  # starts the key of a field for any other dimension
PICKUP_CODES = {"p", "pu", "pk", "col", "ret"}
PLAIN_STOPS = [ideas_of(word) for word in ("stop", "customer")]
BOTH_WAYS = {"exchange", "swap", "both", "tausch", "echange", "pd"}
# The layout of vrp-cli, in which a positive demand is a pick-up and a negative one a delivery.
SIGNED_HEADER = ["id", "lat", "lng", "demand", "duration", "twstart", "twend"]


def dimensions(table: Table) -> dict[str, str]:
    """The name of each further capacity that it has a column for, by the field's key."""
    return {key: key.removeprefix(NAMED) for key in table.columns if key in DIMENSIONS or key.startswith(NAMED)}


def has_signed_demands(table: Table) -> bool:
    is_that_layout = list(map(simplified, table.titles)) == SIGNED_HEADER
    return is_that_layout and any(text_of(cell).startswith("-") for cell in table.filled("demand"))


def priority(table: Table, row: Row, field: str) -> int | None:
    word = simplified(table.text(row, field))
    if word in PRIORITIES:
        return PRIORITIES[word]
    if word in YES | NO and not word.isdigit():
        return 1 if word in YES else None
    if (rank := table.whole_number(row, field)) == 0:
        table.warn(row, "priority-zero", "the priority 0 of {rows} counts as none, which comes last; 1 comes first.")
    return rank or None


def position(table: Table, row: Row, field: str) -> str:
    if (word := simplified(table.text(row, field))) not in POSITIONS:
        raise InputError(f"'{table.text(row, field)[:40]}' is neither first nor last")
    return POSITIONS[word]


def pickup(table: Table, row: Row, field: str) -> float | bool:
    """A weight, or in a column of yes and no, whether the row's demand is picked up."""
    word = simplified(table.text(row, field))
    if word in YES | NO and (not word.isdigit() or words_of(table.title(field))[0] == "is"):
        return word in YES
    if word == "1" and not table.has_unit(field) and set(map(text_of, table.filled(field))) <= {"0", "1"}:
        cause = f"'{table.title(field)}' holds only 0 and 1, which are read as kg."
        table.warn(row, "guessed-flag", cause, "Write yes for a flag.")
    return table.amount(row, field)


def _is_other_than_delivery(table: Table, kind: str) -> bool:
    """Where some rows are called deliveries or pick-ups, one that is called something else may be neither."""
    if not kind or ideas_of(kind).known & {"delivery", "depot"} or ideas_of(kind) in PLAIN_STOPS:
        return False
    return any(ideas_of(text_of(cell)).known & {"delivery", "pickup"} for cell in table.filled("type")[:SAMPLE])


def settle(table: Table, row: Row, values: dict[str, Any], signed: bool) -> None:
    """Turn the row's type and its amounts into the fields of a stop."""
    kind = table.text(row, "type")
    ideas, word = ideas_of(kind).known, simplified(kind)
    flag = values.pop("pickup") if isinstance(values.get("pickup"), bool) else False
    picks_up = flag or bool(ideas & {"pickup", "return"} or re.search("pickup|collect", word)) or word in PICKUP_CODES
    both = word in BOTH_WAYS or (picks_up and "delivery" in ideas)
    loads = {name: amount for key, name in dimensions(table).items() if (amount := values.pop(key, 0))}
    if signed:
        picks_up, values["demand"] = values.get("demand", 0) > 0, abs(values.get("demand", 0))
    if word in PICKUP_CODES:
        table.warn(row, "guessed-type", f"the type '{kind}' of {{rows}} is taken as a pick-up.")
    if not (picks_up or both) and (is_telling(kind) or _is_other_than_delivery(table, kind)):
        cause = f"{{rows}} has the type '{kind[:30]}', which is not understood, and is planned as a plain delivery."
        table.warn(row, "guessed-type", cause)
    if both and "pickup" not in values:
        cause = f"the type '{kind[:30]}' of {{rows}} is taken to pick up as much as it delivers."
        table.warn(row, "guessed-type", cause)
        values["pickup"] = values.get("demand", 0)
    elif picks_up and not both:
        if values.get("pickup") and values.get("demand"):
            raise InputError("this row is a pick-up, so it cannot have both a demand and a pick-up")
        values["pickup"] = values.pop("demand", 0) or values.get("pickup", 0)
        if loads:
            cause = "a pick-up counts by its weight alone, so the other amounts of {rows} are not used."
            table.warn(row, "pickup-by-weight", cause)
            loads = {}
    values["loads"] = loads
