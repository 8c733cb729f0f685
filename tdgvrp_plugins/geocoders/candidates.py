"""What a name and a number may stand for: houses, named places, and streets."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.geocoders.gazetteer import Kind
from tdgvrp_plugins.geocoders.index import Index, distances
from tdgvrp_plugins.geocoders.spelling import number_key


class Candidate(NamedTuple):
    level: Literal["house", "place", "street"]
    point: Floats
    row: int  # the entry that it is, or is nearest to
    number: int | None = None  # which of the typed numbers it has
    spread_km: float = 0.0  # how far off it may be
    course: Floats | None = None  # the points of its street


def candidates(index: Index, key: str, numbers: Sequence[str]) -> Iterator[Candidate]:
    entries = index.entries
    for row in index.rows(key, Kind.PLACE).tolist():
        yield Candidate("place", entries.points[row], row)
    for street in index.streets(key):
        houses, course = street[entries.kinds[street] == Kind.HOUSE], entries.points[street]
        found = list(_houses(index, houses, numbers))
        yield from (house._replace(course=course) for house in found)
        if not found:
            row = _nearest_number(index, houses, numbers)
            if row is None:
                row = int(street[distances(course, course.mean(axis=0)).argmin()])
            spread_km = float(distances(course, entries.points[row]).max())
            yield Candidate("street", entries.points[row], row, None, spread_km, course)


def _houses(index: Index, houses: Ints, numbers: Sequence[str]) -> Iterator[Candidate]:
    """Those with the very number; or else those whose range or list of numbers holds it."""
    own = {row: index.texts[index.entries.numbers[row]] for row in houses.tolist()}
    for position, number in enumerate(numbers):
        rows = [row for row, text in own.items() if number_key(text) == number]
        rows = rows or [row for row, text in own.items() if _includes(text, number)]
        yield from (Candidate("house", index.entries.points[row], row, position) for row in rows)


def _includes(own: str, number: str) -> bool:
    if number in map(number_key, re.split("[;,]", own)):
        return True
    ends = re.fullmatch(r"(\d{1,6})-(\d{1,6})", number_key(own))
    return bool(ends and number.isdecimal() and int(number[:7]) in range(int(ends[1]), int(ends[2]) + 1, 2))


def _nearest_number(index: Index, houses: Ints, numbers: Sequence[str]) -> int | None:
    """A house a few doors away is a better guess than the middle of the street."""
    wanted = _value(numbers[0]) if numbers else None
    values = np.array([_value(index.texts[index.entries.numbers[row]]) or np.inf for row in houses])
    if wanted is None or not np.isfinite(values).any():
        return None
    return int(houses[np.abs(values - wanted).argmin()])


def _value(number: str) -> int | None:
    return int(digits[0]) if (digits := re.match(r"[0-9]{1,6}", number)) else None
