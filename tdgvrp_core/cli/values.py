"""The small languages of flag values: clock times, speed profiles, objectives and plugin choices."""

import json
import re

from pydantic import JsonValue, ValidationError

from tdgvrp_core.model.clock import parse_clock
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.instance import Instance, SpeedProfile
from tdgvrp_core.model.settings import Objective, PluginChoice


def parse_time(text: str, instance: Instance, flag: str) -> float:
    """`08:30`, or a bare number for an instance without units."""
    if instance.units == "none":
        return _number(text, flag)
    try:
        return parse_clock(text) - instance.day_start
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def parse_speeds(text: str, instance: Instance) -> SpeedProfile:
    """`07:00=40,09:00=60`."""
    pairs = _pairs(text, "--speeds", "07:00=40")
    try:
        return SpeedProfile(
            starts=tuple(parse_time(start, instance, "--speeds") for start, _ in pairs),
            speeds=tuple(_number(speed, "--speeds") for _, speed in pairs),
        )
    except ValidationError as error:
        raise InputError(f"--speeds: {InputError.from_validation(error)}") from None


def parse_objective(text: str) -> Objective:
    """`distance`, or weights such as `emissions=1,vehicles=50`."""
    try:
        if "=" not in text:
            return Objective.model_validate(text)
        pairs = _pairs(text, "--objective", "emissions=1")
        return Objective(**{name: _number(weight, "--objective") for name, weight in pairs})
    except ValidationError as error:
        raise InputError(f"--objective: {InputError.from_validation(error)}") from None


def parse_choice(text: str, flag: str) -> PluginChoice:
    """`segments`, or with options, `segments:ng_size=10,enumeration=false`."""
    name, _, options = text.partition(":")
    pairs = _pairs(options, flag, "option=value") if options else []
    return PluginChoice(name=name, options={key: _json_or_text(value) for key, value in pairs})


def parse_choices(texts: list[str], flag: str) -> tuple[PluginChoice, ...]:
    """The uses of a flag that may be repeated, or `none`."""
    return () if texts == ["none"] else tuple(parse_choice(text, flag) for text in texts)


def _pairs(text: str, flag: str, example: str) -> list[tuple[str, str]]:
    pairs: dict[str, str] = {}
    for part in re.split(r",(?=[^,=\[\]]+=)", text):  # a comma inside a value is not followed by a key
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise InputError(f"{flag}: '{part}' is not of the form {example}")
        if key in pairs:
            raise InputError(f"{flag}: {key} is given twice")
        pairs[key] = value
    return list(pairs.items())


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag}: '{text}' is not a number") from None


def _json_or_text(text: str) -> JsonValue:
    try:
        value: JsonValue = json.loads(text)
    except ValueError:
        return text
    return value
