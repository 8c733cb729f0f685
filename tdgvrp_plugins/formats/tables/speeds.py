"""The table of speeds that can go with a stop list."""

from tdgvrp_core import InputError, SpeedProfile
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.tables.times.nights import Window
from tdgvrp_plugins.formats.traffic import usual_speeds

USUAL_KMH = 3.0, 140.0


def read_speeds(table: Table, day: Window) -> SpeedProfile:
    """In a day that passes midnight, the list may do so too. If it does not, its first hours come again."""
    table.require("start", "speed")
    steps: dict[float, float] = {}
    day_start, day_end = day.opens or 0.0, day.closes or 0.0
    for row in table.rows:
        with table.reading(row):
            start, speed = table.clock(row, "start"), table.number(row, "speed")
            if start is not None and steps and day_end > 24 and start < min(steps):
                start += 24
            if start is None or any(start <= earlier for earlier in steps):
                raise InputError("each period needs a start that is later than the one above")
            if speed <= 0:
                raise InputError(f"the speed is {speed:g}, but it must be above zero")
            if not USUAL_KMH[0] <= speed <= USUAL_KMH[1]:
                table.warn(
                    row, "unlikely-speed", "no delivery vehicle drives at the speed of {rows}, which is read as km/h."
                )
            steps[start] = speed
    table.finish()
    if not steps:
        return usual_speeds(day_start, day_end - day_start)
    profile = SpeedProfile(starts=tuple(start - day_start for start in steps), speeds=tuple(steps.values()))
    return profile.daily_until(day_end - day_start)
