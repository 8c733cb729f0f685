"""Putting clock times into a working day that may pass midnight."""

from collections.abc import Sequence
from typing import NamedTuple

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.times.moments import clock_text

LONGEST_NIGHT = 12  # hours; a longer window that ends before it starts is more likely a mistake
LONGEST_DAY = 21  # likewise, for a depot's hours
EARLIEST_MORNING = 5  # a time from 1 o'clock up to this, with the depot closed, may be meant as PM
WHOLE_DAY = 23.9


class Window(NamedTuple):
    """In hours after midnight. None leaves an end open."""

    opens: float | None = None
    closes: float | None = None

    def __str__(self) -> str:
        opens, closes = ("" if end is None else clock_text(end) for end in self)
        return f"{opens} to {closes}" if opens and closes else f"from {opens}" if opens else f"until {closes}"


def depot_hours(given: Window, usual: Window) -> tuple[Window, bool]:
    """With the usual time for an open end, and whether the close is a guess: 09:00 to 05:00 could mean 17:00."""
    opens, closes = ((usual_end if end is None else end) or 0.0 for end, usual_end in zip(given, usual, strict=True))
    if closes >= opens:
        return Window(opens, closes), False
    if not 0 < closes + 24 - opens <= LONGEST_DAY:
        raise _backwards(Window(opens, closes))
    return Window(opens, closes + 24), closes >= 1 and closes + 12 > opens


def within(day: Window, window: Window) -> Window:
    """The window, on the morning after if that is when it falls in the working day."""
    assert day.opens is not None and day.closes is not None
    (opens, closes), is_night = window, day.closes > 24
    if opens is not None and closes is not None and closes < opens:
        if not (is_night or closes == 0 or closes + 24 - opens <= LONGEST_NIGHT) or closes + 24 < opens:
            raise _backwards(window)
        if opens > day.closes and closes > day.opens:  # only its morning is in the day
            return Window(None, closes)
        closes += 24
    if opens is None and closes == 0 and day.opens > 0:
        closes = 24.0
    if not is_night:
        return Window(opens, closes)
    if opens is not None and closes is not None and opens <= 0 and closes >= WHOLE_DAY and day.opens >= 12:
        return Window()
    is_over = closes < day.opens if closes is not None else day.opens >= 12 and 0 < (opens or 0) < day.opens
    if is_over and (opens or 0) + 24 <= day.closes:
        return Window(*(None if end is None else end + 24 for end in (opens, closes)))
    return Window(opens, closes)


def outside(windows: Sequence[Window], closed: Window) -> list[Window]:
    """What is left of the windows. The ends of the closed time still belong to them."""
    left = []
    for opens, closes in windows:
        if closed.opens is not None and (opens is None or opens <= closed.opens):
            left.append(Window(opens, closed.opens if closes is None else min(closes, closed.opens)))
        if closed.closes is not None and (closes is None or closes >= closed.closes):
            left.append(Window(closed.closes if opens is None else max(opens, closed.closes), closes))
    return left


def hull(days: Sequence[Window]) -> Window:
    return Window(min(day.opens or 0.0 for day in days), max(day.closes or 0.0 for day in days))


def may_mean_pm(day: Window, window: Window) -> bool:
    """Whether it opens in the small hours, long before any vehicle is out."""
    return window.opens is not None and 1 <= window.opens < min(EARLIEST_MORNING, (day.opens or 0) - 1)


def is_open_twice(day: Window, window: Window) -> bool:
    """Whether it would open again on the morning after, within the working day."""
    return window.opens is not None and window.closes is not None and 24 <= window.opens + 24 < (day.closes or 0)


def _backwards(window: Window) -> InputError:
    return InputError(f"the window {window} ends before it starts; write the afternoon as 17:00, the night as 25:30")
