"""The speeds of a file that gives none."""

from tdgvrp_core import SpeedProfile


def usual_speeds(day_start: float, hours: float) -> SpeedProfile:
    """The night has the speed of the morning's rush, so only a day that goes on after that needs the next one's."""
    profile = SpeedProfile.rush_hours(day_start)
    return profile.daily_until(hours) if hours > profile.starts[1] + 24 else profile
