"""Limits of height, width and weight. Each is infinite where there is none."""

import math
import re

from tdgvrp_plugins.travel.roads.tags.highways import Tags

METRES_PER_FOOT = 0.3048
KG_PER_UNIT = {"": 1000, "t": 1000, "kg": 1, "st": 907.18474, "lt": 1016.0469, "lbs": 0.45359237, "lb": 0.45359237}
LOW_BUT_UNSIGNED_M = 3.0  # for maxheight=below_default: an assumption, which lets a van through and no truck
HEIGHT_KEYS = ("maxheight", "maxheight:physical", "maxheight:legal")
WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxweight:hgv", "maxweightrating:hgv", "maxweight:goods")


def height_m(tags: Tags, direction: str) -> float:
    values = _values(tags, HEIGHT_KEYS, direction)
    return min(
        (LOW_BUT_UNSIGNED_M if value == "below_default" else metres(value) for value in values), default=math.inf
    )


def weight_kg(tags: Tags, direction: str) -> float:
    return min(map(_kg, _values(tags, WEIGHT_KEYS, direction)), default=math.inf)


def exempts_deliveries(tags: Tags) -> bool:
    """Whether the weight limit is "except for access"."""
    for key in WEIGHT_KEYS:
        if "none" in (tags.get(f"{key}:destination"), tags.get(f"{key}:delivery")):
            return True
        if re.search(r"none\s*@\s*\(?\s*(destination|delivery)", tags.get(f"{key}:conditional", "")):
            return True
    return False


def metres(value: str) -> float:
    if feet := re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:'|ft)\s*(?:(\d+(?:\.\d+)?)\s*(?:\"|''|in)?)?", value):
        return METRES_PER_FOOT * (float(feet[1]) + float(feet[2] or 0) / 12) or math.inf
    number, unit = _number(value)
    return number * {"": 1, "m": 1, "cm": 0.01}.get(unit, math.inf)


def _kg(value: str) -> float:
    number, unit = _number(value)
    return number * KG_PER_UNIT.get(unit, math.inf)


def _number(value: str) -> tuple[float, str]:
    if found := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*([a-z]*)", value.lower()):
        return float(found[1].replace(",", ".")) or math.inf, found[2]
    return math.inf, ""


def _values(tags: Tags, keys: tuple[str, ...], direction: str) -> list[str]:
    given = (tags.get(f"{key}:{direction}") or tags.get(key) for key in keys)
    return [part.strip() for value in given if value for part in value.split(";")]
