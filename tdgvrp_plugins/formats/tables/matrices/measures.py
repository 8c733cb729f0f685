"""What a matrix holds: lengths, or the travel times of a period."""

import datetime
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from tdgvrp_core import InputError, Note, parse_clock
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables.grid import Cell
from tdgvrp_plugins.formats.tables.headers.fields import Field, match
from tdgvrp_plugins.formats.tables.times.moments import clock_text, moment_of
from tdgvrp_plugins.formats.tables.units import KM, MINUTES
from tdgvrp_plugins.formats.text import raise_together

Holds = Literal["km", "m", "miles", "minutes", "seconds", "hours"]
DISTANCE = Field(
    "Distance", "distance distances km dist length m miles mi metres meters", "distance", "total route", KM
)
TIMELESS = Field(
    "Time",
    "time times traveltime duration durations minutes min seconds hours",
    "duration, time",
    "time total",
    MINUTES,
)
PERIOD = re.compile(
    r"(?i)\D*?(\d{1,2})[:.h_]?(\d\d)(?::00)?\s*([ap]m)?(?:\s*[-\u2013]\s*[\d:.h]+)?[\s_(\[]*([a-z]*)[)\]]?"
)
LENGTHS = -1.0  # the key of the distances, among the periods' starts


class Measure(NamedTuple):
    key: float
    scale: float  # to km or hours


class Matrices(NamedTuple):
    km: Floats | None  # by origin and destination; infinite where there is no way
    starts: Floats  # clock hours; none if there are only distances
    hours: Floats  # by period, origin and destination
    by_position: bool  # the file names no ids
    notes: tuple[Note, ...]

    @staticmethod
    def of(
        values: dict[float, Floats], ids: Sequence[str], path: Path, by_position: bool, notes: list[Note]
    ) -> "Matrices":
        """From each matrix by its key, with NaN for what the file lacks."""
        if len(ids) == 1:
            return Matrices(np.zeros((1, 1)), np.zeros(1), np.zeros((1, 1, 1)), by_position, ())
        if not values:
            example = ", ".join(ids[:3])
            raise InputError(f"it has no matrix headed km or 07:00 over the stops' ids, such as {example}", path)
        raise_together([gap for key, matrix in sorted(values.items()) for gap in _gaps(key, matrix, ids)], path)
        km, starts = values.get(LENGTHS), sorted(set(values) - {LENGTHS})
        hours = np.array([values[start] for start in starts]).reshape(-1, len(ids), len(ids))
        closed = np.isinf(hours).any(axis=0)
        partly = np.argwhere(closed & ~np.isinf(hours).all(axis=0) & (True if km is None else np.isfinite(km)))
        if len(partly):
            tail, head = (ids[index] for index in partly[0])
            raise InputError(f"the way from {tail} to {head} is closed in only some periods", path)
        km = None if km is None else np.where(closed, np.inf, km)
        return Matrices(km, np.array(starts), hours, by_position, tuple(notes))


def measure_of(title: Cell) -> Measure | None:
    """What a header or a sheet's name says."""
    if isinstance(title, datetime.time | datetime.timedelta):
        return Measure(moment_of(title).hours, 1 / 60)
    if found := match(title, DISTANCE):
        return Measure(LENGTHS, KM[found.unit or "km"]) if (found.unit or "km") in KM else None
    if found := match(title, TIMELESS):
        return Measure(0.0, MINUTES[found.unit or "min"] / 60) if (found.unit or "min") in MINUTES else None
    period = PERIOD.fullmatch(title) if isinstance(title, str) else None
    if period and int(period[1]) < 48 and int(period[2]) < 60 and (unit := period[4].lower() or "min") in MINUTES:
        return Measure(parse_clock(f"{period[1]}:{period[2]}{period[3] or ''}"), MINUTES[unit] / 60)
    return None


def _gaps(key: float, matrix: Floats, ids: Sequence[str]) -> list[str]:
    name = "the distances" if key == LENGTHS else f"the times from {clock_text(key)}"
    missing = np.isnan(matrix)
    if len(absent := np.flatnonzero(missing.sum(axis=0) + missing.sum(axis=1) == 2 * (len(ids) - 1))):
        return [f"{name} do not include {', '.join(ids[index] for index in absent[:10])}"]
    pairs = np.argwhere(missing)
    return [f"{name} lack {len(pairs)} of the pairs, such as {ids[i]} to {ids[j]}" for i, j in pairs[:1]]
