"""The small languages of flag values: clock times, speed profiles, objectives and plugin choices."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from tdgvrp_core.model.choice import PluginChoice, pairs
from tdgvrp_core.model.clock import parse_clock
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, SpeedProfile
from tdgvrp_core.model.objective import Objective


def parse_time(text: str, instance: Instance, flag: str) -> float:
    """`08:30`, or a bare number for an instance without units. In a night, `00:15` is on the morning after."""
    with _of(flag):
        time = _time(text, instance)
    is_tomorrow = instance.units == "metric" and time < min(depot.earliest for depot in instance.depots)
    return time + 24 if is_tomorrow and time + 24 <= _closes(instance) else time


def parse_date(text: str, flag: str = "--date") -> datetime.date:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{flag}: '{text[:40]}' is not a date such as 2026-03-31") from None


def parse_speeds(text: str, instance: Instance) -> SpeedProfile:
    """`07:00=40,09:00=60`. A day that passes midnight has them again, unless they pass it themselves."""
    with _of("--speeds"):
        steps = pairs(text, "07:00=40", key="[^,=]+")
        starts, is_night = [_time(start, instance) for start in steps], instance.day_start + _closes(instance) > 24
        starts = [start + 24 if is_night and start < starts[0] else start for start in starts]
        return SpeedProfile(starts=starts, speeds=tuple(map(_number, steps.values()))).daily_until(_closes(instance))


def parse_objective(text: str) -> Objective:
    """`distance`, or weights such as `emissions=1,vehicles=50`."""
    with _of("--objective"):
        if "=" not in text:
            return Objective.model_validate(text)
        return Objective(**{name: _number(weight) for name, weight in pairs(text, "emissions=1").items()})


def parse_choice(text: str, flag: str) -> PluginChoice:
    """`segments`, or with options, `segments:ng_size=10,enumeration=false`."""
    with _of(flag):
        return PluginChoice.parse(text)


def parse_choices(texts: list[str], flag: str) -> tuple[PluginChoice, ...]:
    """The uses of a flag that may be repeated, or `none`."""
    return () if texts == ["none"] else tuple(parse_choice(text, flag) for text in texts)


@contextmanager
def _of(flag: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ValidationError) as error:
        cause = InputError.from_validation(error) if isinstance(error, ValidationError) else error
        raise InputError(f"{flag}: {cause}") from None


def _closes(instance: Instance) -> float:
    return max(depot.latest for depot in instance.depots)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None


def _time(text: str, instance: Instance) -> float:
    return _number(text) if instance.units == "none" else parse_clock(text) - instance.day_start
