"""Clock times and durations in cells."""

import datetime
import re

from tdgvrp_core import InputError, parse_clock
from tdgvrp_plugins.formats.tables.grid import Cell, text_of
from tdgvrp_plugins.formats.tables.numbers import not_a

DATED = re.compile(r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}),?[ T]\s*(\d.*?)(?:Z|[+-]\d\d:\d\d)?")
SPAN = re.compile(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*(?!\d+d)")


def clock_text(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 60), 60))


def date_of(cell: Cell) -> datetime.date | str | None:
    """The text of the date, where its order of day and month is not certain."""
    if isinstance(cell, datetime.datetime):
        return cell.date() if cell.year > 1904 else None
    if not (dated := isinstance(cell, str) and DATED.fullmatch(cell)):
        return None
    try:
        return datetime.date.fromisoformat(dated[1])
    except ValueError:
        return dated[1]


def hours_of(cell: Cell, first_date: datetime.date | None = None) -> float:
    """After midnight of the first date, to the second."""
    date = date_of(cell)
    days = (date - first_date).days if isinstance(date, datetime.date) and first_date else 0
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds()) / 3600
    if isinstance(cell, datetime.datetime | datetime.time):
        if isinstance(cell, datetime.datetime) and cell.year == 1900:  # how Excel holds 24:00 and beyond
            days = cell.timetuple().tm_yday
        return 24 * days + cell.hour + round(60 * cell.minute + cell.second + cell.microsecond / 1e6) / 3600
    if isinstance(cell, float) and 0 < cell < 1:  # a time cell that has lost its format
        return round(cell * 86400) / 3600
    text = text_of(cell)
    if re.fullmatch(r"\d{1,2}[.,]\d\d?", text):
        raise InputError(f"'{text}' could be hours and minutes, or a fraction of an hour; write it like 08:30")
    try:
        dated = DATED.fullmatch(text)
        return 24 * days + parse_clock(re.sub(r"(?i)\s*(uhr|hrs?|h)$", "", dated[2] if dated else text))
    except InputError:
        raise not_a("clock time such as 08:30", cell) from None
