"""One cell as a moment: a clock time, perhaps with a date and a zone."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from tdgvrp_core import InputError, parse_clock
from tdgvrp_plugins.formats.tables.grid import Cell, text_of
from tdgvrp_plugins.formats.tables.numbers import not_a

ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2}
ZONES |= {"eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
DATE = r"\d{1,4}(?:-\d{1,2}-|/\d{1,2}/|\.\d{1,2}\.)\d{1,4}"
ZONE_NAME = "|".join(sorted(ZONES, key=len, reverse=True))
ZONED = re.compile(rf"(?i)(.*?[\dm.])\s*({ZONE_NAME})?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?")
DATED = re.compile(rf"({DATE}),?[ T]\s*(\d.*)")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
NAMED_MONTH = re.compile(
    r"(?i)(?:[a-z]+,? (?=\d.* [a-z]{3}|[a-z]))?(?:(?P<before>[a-z]{3,9})\.? )?(?P<day>\d\d?)\.?"
    r"(?(before)|[ -](?P<after>[a-z]{3,9})\.?),?[ -](?P<year>\d{4}|\d\d),? (?:at )?(?P<time>\d.*)"
)
OCLOCK = re.compile(r"(?i)\s*(uhr|uur|hrs?|hs|h|u)\.?$")
NAMED_TIMES = {"noon": 12.0, "midday": 12.0, "midi": 12.0, "mittag": 12.0, "midnight": 24.0, "minuit": 24.0}
SERIAL_DAYS, UNIX_SECONDS = (30_000, 80_000), (1e9, 5e9)  # numbers that are dates, in a spreadsheet or in a program
SPREADSHEET_DAY_ZERO = datetime.datetime(1899, 12, 30)
Date = datetime.date | str  # text, where the order of day and month is not certain


class Moment(NamedTuple):
    hours: float  # after midnight, to the second
    date: Date | None = None
    offset: float | None = None  # hours ahead of UTC


def clock_text(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 60), 60))


def is_bare(cell: Cell) -> bool:
    """Whether it is a number that needs its column to say what it counts."""
    if not re.fullmatch(r"\d+([.,]\d+)?", text_of(cell)):
        return False
    value = float(text_of(cell).replace(",", "."))
    is_serial = SERIAL_DAYS[0] < value < SERIAL_DAYS[1] and not value.is_integer()
    return not (is_serial or _unix_seconds(value) or (isinstance(cell, float) and 0 < value < 1))


def moment_of(cell: Cell) -> Moment:
    """Of a cell that is not bare."""
    if isinstance(cell, datetime.timedelta):
        return Moment(round(cell.total_seconds()) / 3600)
    if isinstance(cell, datetime.datetime | datetime.time):
        hours = cell.hour + round(60 * cell.minute + cell.second + cell.microsecond / 1e6) / 3600
        ahead = cell.utcoffset()
        date = cell.date() if isinstance(cell, datetime.datetime) else None
        return Moment(hours, date, None if ahead is None else ahead.total_seconds() / 3600)
    text = text_of(cell)
    if re.fullmatch(r"\d+([.,]\d+)?", text) and not is_bare(cell):
        return _from_number(float(text.replace(",", ".")))
    if re.fullmatch(r"\d{1,2}[.,]\d\d?", text):
        raise InputError(f"'{text}' could be hours and minutes, or a fraction of an hour; write it like 08:30")
    dated = DATED.fullmatch(_with_month_as_number(text))
    clock, offset = _without_zone(dated[2] if dated else text, is_dated=bool(dated))
    try:
        return Moment(_clock_hours(clock), dated and _date(dated[1]), offset)
    except InputError:
        raise not_a("clock time such as 08:30", cell) from None


def could_be_moment(cell: Cell) -> bool:
    try:
        if is_bare(cell):  # a large number could only be seconds
            return len(text := text_of(cell)) < 5 or not text.isdecimal() or int(text) % 60 == 0
        return bool(moment_of(cell))
    except InputError:
        return False


def date_in(cell: Cell) -> Date | None:
    """That of a cell with no time of day."""
    if isinstance(cell, datetime.datetime):
        return cell.date() if cell.time() == datetime.time() else None
    found = isinstance(cell, str) and re.fullmatch(rf"({DATE})(?:[ T]00:00(?::00)?Z?)?", cell)
    return _date(found[1]) if found else None


def only_dates(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(map(date_in, cells))


def _unix_seconds(value: float) -> float | None:
    return next((part for part in (value, value / 1000) if UNIX_SECONDS[0] <= part < UNIX_SECONDS[1]), None)


def _from_number(value: float) -> Moment:
    """A time cell that has lost its format, or a program's timestamp."""
    if seconds := _unix_seconds(value):
        return moment_of(datetime.datetime.fromtimestamp(seconds, datetime.UTC))
    since = datetime.timedelta(seconds=round(value * 86400))
    return moment_of(since if value < 1 else SPREADSHEET_DAY_ZERO + since)


def _with_month_as_number(text: str) -> str:
    """`2 March 2026 08:30` and `Mar 2, 2026 8:30 AM` get a date in the ISO form."""
    named = NAMED_MONTH.fullmatch(text)
    if not named or (month := (named["before"] or named["after"])[:3].lower()) not in MONTHS:
        return text
    return f"{2000 + int(named['year']) % 100}-{MONTHS.index(month) + 1}-{named['day']} {named['time']}"


def _date(text: str) -> Date:
    parts = [int(part) for part in re.split(r"[-/.]", text)]
    try:
        if re.match(r"\d{4}", text):
            return datetime.date(*parts)
        return datetime.date(parts[2] + 2000 * (parts[2] < 100), parts[1], parts[0]) if "." in text else text
    except ValueError:
        return text


def _without_zone(text: str, is_dated: bool) -> tuple[str, float | None]:
    """Without a date or seconds, `09:00-05:00` is a span."""
    zoned = ZONED.fullmatch(text)
    if not zoned or not (zoned[2] or zoned[3]):
        return text, None
    if not zoned[2] and not is_dated and zoned[3] == "-" and zoned[1].count(":") < 2:
        return text, None
    shift = (int(zoned[4]) + int(zoned[5] or 0) / 60) * (-1 if zoned[3] == "-" else 1) if zoned[3] else 0
    return zoned[1], ZONES[(zoned[2] or "z").lower()] + shift


def _clock_hours(text: str) -> float:
    """The point of `8.30` is a colon once a word says that it is a time."""
    if text.lower() in NAMED_TIMES:
        return NAMED_TIMES[text.lower()]
    plain = OCLOCK.sub("", text)
    if plain != text or re.search(r"(?i)[ap]\.?\s?m", text):
        plain = re.sub(r"^(\d\d?)\.(\d\d)", r"\1:\2", plain)
    plain = re.sub(r"(?i)^(\d\d?)\s?[hu]\s?(\d\d)$", r"\1:\2", plain)
    return parse_clock(f"{plain}:00" if plain != text and plain.isdigit() else plain)
