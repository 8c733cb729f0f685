"""The times of one table, on one clock. Its cells settle what each alone leaves open."""

import datetime
import re
import zoneinfo
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.formats.tables.grid import Cell, text_of
from tdgvrp_plugins.formats.tables.numbers import not_a
from tdgvrp_plugins.formats.tables.times.moments import ZONES, Date, Moment, is_bare, moment_of

LAST_HOUR = 48
POINTED = r"\d\d?\.(00|15|30|45)"
MOST_DAYS_APART = 2  # for dates such as 03/04 and 04/04 to show which part is the day


def zone_named(name: str) -> datetime.tzinfo:
    """From a name such as Europe/Berlin or UTC, or an offset such as +01:00."""
    if offset := re.fullmatch(r"(?i)(?:utc|gmt)?([+-])([01]?\d)(?::?([0-5]\d))?", name):
        return _fixed((int(offset[2]) + int(offset[3] or 0) / 60) * (-1 if offset[1] == "-" else 1))
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        if name.lower() in ZONES:
            return _fixed(ZONES[name.lower()])
        raise InputError(f"'{name[:40]}' is not a time zone such as Europe/Berlin or +01:00") from None


def zone_of(
    home: Sequence[Cell], others: Sequence[Cell], chosen: datetime.tzinfo | None
) -> tuple[datetime.tzinfo | None, list[Note]]:
    """The chosen zone, or the depot's, or else the commonest. Also a warning if times may then look wrong."""
    own, rest = ([moment for moment in _moments(cells) if moment.offset is not None] for cells in (home, others))
    if chosen is not None:
        instants = sorted(filter(None, map(_instant, own or rest)))
        offsets = [instant.astimezone(chosen).utcoffset() or datetime.timedelta() for instant in instants]
        zone = datetime.timezone(offsets[0]) if len(set(offsets)) > 1 else chosen
        return zone, [] if zone is chosen else [_clocks_change(zone)]
    if not own and not rest:
        return None, []
    at_home, elsewhere = ([moment.offset or 0.0 for moment in moments] for moments in (own, rest))
    zone = _fixed(offset := at_home[0] if own else Counter(elsewhere).most_common(1)[0][0])
    if max(at_home, default=0) - min(at_home, default=0) == 1:
        return zone, [_clocks_change(zone)]
    if offset != 0 and (own or len(set(elsewhere)) == 1):
        return zone, []
    remedy = "If the depot's clock differs, set the option 'time_zone', as in Europe/Berlin."
    return zone, [Note.warning("time-zone", f"the times are planned in {zone}.", subject="stops", remedy=remedy)]


def _instant(moment: Moment) -> datetime.datetime | None:
    if not isinstance(moment.date, datetime.date) or not 2000 <= moment.date.year < 3000:
        return None
    midnight = datetime.datetime.combine(moment.date, datetime.time(), _fixed(moment.offset or 0.0))
    return midnight + datetime.timedelta(hours=moment.hours)


def _clocks_change(zone: datetime.tzinfo) -> Note:
    cause = f"the clocks change during this day. All of its times are in {zone}, "
    cause += "so the later ones are an hour off the clock on the wall."
    return Note.warning("clocks-change", cause, subject="stops")


class Clock:
    """`cells` are all of the table's times. The day is that of the `anchors`, the first of them that has dates."""

    def __init__(self, cells: Sequence[Cell], anchors: Sequence[Sequence[Cell]], zone: datetime.tzinfo | None) -> None:
        self._cells, self._anchors, self._zone = cells, anchors, zone
        self.notes: list[Note] = []

    def hours(self, cell: Cell, hours_per_unit: float | None = None) -> float:
        """After midnight of the day. The unit is that which the header gives to bare numbers."""
        if is_bare(cell):
            return self._bare(text_of(cell), hours_per_unit)
        moment = self._local(moment_of(cell))
        if not isinstance(moment.date, datetime.date) or self._day is None:
            return moment.hours
        return 24 * (moment.date - self._day).days + moment.hours

    @property
    def date(self) -> datetime.date | None:
        """The day, if the times name it beyond doubt. 03/04/2026 does not, nor does a spreadsheet's year 1900."""
        return self._day if self._day and not self._dates and self._day.year >= 2000 else None

    def _bare(self, text: str, hours_per_unit: float | None) -> float:
        if hours_per_unit is not None and not re.fullmatch(r"0\d{3}", text):
            hours = float(text.replace(",", ".")) * hours_per_unit
        elif self._has_points and re.fullmatch(POINTED, text):
            hours = int(text[:-3]) + int(text[-2:]) / 60
        elif not text.isdigit():
            raise InputError(f"'{text}' could be hours and minutes, or a fraction of an hour; write it like 08:30")
        elif self._bare_form == "hours" and len(text) <= 2:
            hours = float(text)
        elif self._bare_form in ("minutes", "seconds"):
            hours = int(text) / (60 if self._bare_form == "minutes" else 3600)
        elif self._bare_form == "digits" and _is_digits(text):
            hours = int(text) // 100 + int(text) % 100 / 60
        else:
            unit = "minutes after midnight, add (min)" if len(text) < 5 else "seconds after midnight, add (s)"
            raise InputError(f"'{text[:40]}' is not a clock time such as 08:30; for {unit} to the header")
        if hours > LAST_HOUR:
            raise not_a("time within two days, in the header's unit", text)
        return hours

    @cached_property
    def _has_points(self) -> bool:
        """Whether all times are written like 8.00 and 19.30, which as fractions nobody would."""
        return len(self._cells) > 1 and all(re.fullmatch(POINTED, text_of(cell)) for cell in self._cells)

    @cached_property
    def _bare_form(self) -> str | None:
        """Whether bare numbers are hours, the digits of a time as in 0930, or minutes or seconds after midnight."""
        bare = [text for cell in self._cells if is_bare(cell) and (text := text_of(cell)).isdigit()]
        values = [int(text) for text in bare]
        if max(values, default=0) <= 24 and max(map(len, bare), default=0) <= 2:
            return "hours"
        if max(values) >= 100 * LAST_HOUR and len(bare) == len(self._cells) and not any(v % 300 for v in values):
            self.notes.append(Note("bare-times", f"Times such as {max(values)} are read as seconds after midnight."))
            return "seconds"
        could_be_digits = all(map(_is_digits, bare))
        if any(re.fullmatch(r"0\d{3}", text) for text in bare) or (could_be_digits and max(values) > 24 * 60):
            return "digits"
        if any(":" in text_of(cell) for cell in self._cells):
            return "digits" if could_be_digits and min(values) >= 1000 else None
        # People choose round times, so the form that makes more of them round is the likelier.
        as_digits = sum(value % 100 % 15 == 0 for value in values) if could_be_digits else -1
        as_minutes = sum(value % 15 == 0 for value in values) if max(values) <= 36 * 60 else -1
        if as_digits == as_minutes or 2 * max(as_digits, as_minutes) < len(values):
            return None
        if as_digits > as_minutes:
            cause = f"times such as {max(values)} are read as clock times without a colon."
            self.notes.append(Note.warning("guessed-time", cause))
            return "digits"
        cause = f"times such as {max(values)} are read as minutes after midnight."
        self.notes.append(Note.warning("guessed-time", cause, remedy="Add (min) to their headers."))
        return "minutes"

    def _local(self, moment: Moment) -> Moment:
        date = self._dates.get(moment.date, moment.date) if isinstance(moment.date, str) else moment.date
        if isinstance(date, str) and len({each.date for each in _moments(self._cells)} - {None}) > 1:
            raise InputError("the rows have different dates; write them like 2026-03-31 08:30, or leave them out")
        if moment.offset is None or self._zone is None:
            return moment._replace(date=date)
        day = date if isinstance(date, datetime.date) else datetime.date.today()
        midnight = datetime.datetime.combine(day, datetime.time(), _fixed(moment.offset))
        try:
            local = (midnight + datetime.timedelta(hours=moment.hours)).astimezone(self._zone)
        except OverflowError:  # the last day of the calendar, for no deadline
            return moment._replace(date=date)
        hours = moment_of(local).hours
        return Moment(hours, local.date()) if day is date else Moment(hours + 24 * (local.date() - day).days)

    @cached_property
    def _day(self) -> datetime.date | None:
        for cells in (*self._anchors, self._cells):
            with suppress(InputError):
                dates = [self._local(moment).date for moment in _moments(cells)]
                if known := [date for date in dates if isinstance(date, datetime.date)]:
                    return min(known)
        return None

    @cached_property
    def _dates(self) -> dict[Date | None, datetime.date]:
        """For dates such as 03/04/2026: day first or month first, whichever puts them all close together."""
        texts = {moment.date for moment in _moments(self._cells) if isinstance(moment.date, str)}
        for day, month in ((0, 1), (1, 0)) if texts else ():
            with suppress(ValueError):
                parts = {text: [int(part) for part in re.split(r"[-/.]", text)] for text in texts}
                dates = {text: datetime.date(2000 + p[2] % 100, p[month], p[day]) for text, p in parts.items()}
                if (max(dates.values()) - min(dates.values())).days <= MOST_DAYS_APART:
                    return dict(dates.items())
        return {}


def _moments(cells: Sequence[Cell]) -> list[Moment]:
    """Of the cells that can be read. The others are reported where they stand."""
    moments = []
    for cell in dict.fromkeys(cells):
        with suppress(InputError):
            moments.append(moment_of(cell))
    return moments


def _is_digits(text: str) -> bool:
    return (len(text) in (3, 4) or int(text) == 0) and int(text) % 100 < 60 and int(text) < 100 * LAST_HOUR


def _fixed(offset: float) -> datetime.tzinfo:
    return datetime.timezone(datetime.timedelta(hours=max(min(offset, 23), -23)))
