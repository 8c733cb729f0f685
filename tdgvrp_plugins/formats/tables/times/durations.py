"""Lengths of time in cells, such as `0:15`, `1h30`, `1 h 30 min` or `PT15M`."""

import datetime
import re

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.grid import Cell, text_of
from tdgvrp_plugins.formats.tables.times.moments import moment_of
from tdgvrp_plugins.formats.tables.units import HOURS

PARTS = re.compile(r"(\d+(?:[.,]\d+)?)\s*([a-z]*)\.?\s*")
LETTERS = HOURS | {"m": 1 / 60}


def spelt_hours(cell: Cell, longest_clock: float) -> float | None:
    """None for a number with at most one unit. As a clock time it must be below `longest_clock` hours."""
    if isinstance(cell, float):
        return None
    text = text_of(cell).lower().removeprefix("pt")
    if isinstance(cell, str) and ":" not in text:
        parts = PARTS.findall(text) if re.fullmatch(f"(?:{PARTS.pattern})+", text[:30]) else []
        if len(parts) == 2 and LETTERS.get(parts[0][1]) == 1 and not parts[1][1]:
            parts[1] = parts[1][0], "m"
        is_plain = len(parts) == 1 and parts[0][1] != "m" and not cell.lower().startswith("pt")
        if is_plain or not parts or any(unit not in LETTERS for _, unit in parts):
            return None
        return sum(float(amount.replace(",", ".")) * LETTERS[unit] for amount, unit in parts)
    hours = moment_of(cell).hours
    if hours >= longest_clock and not (isinstance(cell, datetime.timedelta) and hours < 2 * longest_clock):
        raise InputError(f"'{text_of(cell)}' could be hours or minutes; write the number of minutes")
    return hours


def lost_its_format(value: float) -> bool:
    """Whether it is a whole number of seconds as a fraction of a day, with the many digits that this gives."""
    return 0 < value < 0.25 and round(value, 4) != value and abs(value * 1440 - round(value * 1440 * 4) / 4) < 2e-3
