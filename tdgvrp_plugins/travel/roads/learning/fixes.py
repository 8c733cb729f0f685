"""Where vehicles were, and when."""

import datetime
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdgvrp_core import Note
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.regions import zone_at

EPOCH = datetime.datetime(1970, 1, 1)
QUARTER, HOUR, DAY = 900, 3600, 86_400
LAST_SECOND = 1e10
Fix = tuple[int, int, float, bool, float, float]  # a run, a vehicle, a moment's two fields, a longitude and a latitude


class Moment(NamedTuple):
    seconds: float  # since 1970
    is_utc: bool  # or else on the local clock


class Fixes(NamedTuple):
    """Runs of fixes: whole tracks as they were read, or the trips that are cut from them."""

    runs: Ints  # by fix. Those of a run follow each other
    vehicles: Ints  # by fix
    seconds: Floats  # since 1970 on the local clock
    points: Floats  # (longitude, latitude)

    def at(self, chosen: np.ndarray) -> "Fixes":
        return Fixes._make(values[chosen] for values in self)

    def bounds(self) -> Ints:
        """The first fix of each run, and then the number of fixes."""
        return np.append(np.flatnonzero(np.diff(self.runs, prepend=-1)), len(self.runs))


def joined(parts: Sequence[Fixes]) -> Fixes:
    """With the runs numbered afresh."""
    parts = [Fixes(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 2))), *parts]
    whole = Fixes._make(map(np.concatenate, zip(*parts, strict=True)))
    starts = np.concatenate([np.diff(part.runs, prepend=-1) != 0 for part in parts])
    return whole._replace(runs=np.cumsum(starts) - 1)


class Logbook:
    """Collects what the files hold, and counts what is wrong with it.

    Times that name no zone are in `naive_zone`, or else local. The others are moved to the clock of where they were.
    """

    def __init__(self, naive_zone: datetime.tzinfo | None) -> None:
        self.naive_zone = naive_zone
        self.tracks: list[Fixes] = []
        self.legs: list[Fixes] = []  # runs of two fixes: a departure, and the next arrival
        self.skipped = Counter[str]()  # by what they are, in the plural
        self.notes: list[Note] = []
        self.naive_times = 0
        self._vehicles: dict[object, int] = {}

    def vehicle(self, name: object) -> int:
        return self._vehicles.setdefault(name, len(self._vehicles))

    def moment(self, given: datetime.datetime) -> Moment:
        if given.tzinfo is None:
            self.naive_times += 1
            if self.naive_zone is None:
                return Moment((given - EPOCH).total_seconds(), is_utc=False)
        return Moment(given.replace(tzinfo=given.tzinfo or self.naive_zone).timestamp(), is_utc=True)

    def add_track(self, rows: Sequence[Fix]) -> None:
        self.tracks.append(_fixes(rows))

    def add_legs(self, rows: Sequence[Fix]) -> None:
        self.legs.append(_fixes(rows))


def _fixes(rows: Sequence[Fix]) -> Fixes:
    runs, vehicles, seconds, zoned, *position = np.array(rows, np.float64).reshape(-1, 6).T.copy()
    points, is_utc = np.column_stack(position), zoned > 0
    if is_utc.any() and (is_placed := is_on_earth(points)).any():
        zone = zone_at(*np.median(points[is_placed], axis=0).tolist())
        quarters, which = np.unique(seconds[is_utc] // QUARTER, return_inverse=True)  # clocks change only on those
        utc = (
            EPOCH.replace(tzinfo=datetime.UTC) + datetime.timedelta(seconds=at)
            for at in (quarters * QUARTER).clip(0, LAST_SECOND).tolist()
        )
        shifts = [(moment.astimezone(zone).utcoffset() or datetime.timedelta()).total_seconds() for moment in utc]
        seconds[is_utc] += np.array(shifts)[which]
    return Fixes(runs.astype(np.int64), vehicles.astype(np.int64), seconds, points)


def is_on_earth(points: Floats) -> Bools:
    """A tracker that has no position often gives 0, 0."""
    return np.asarray((abs(points) <= [180, 90]).all(axis=1) & points.any(axis=1))


def is_weekend(seconds: Floats) -> np.ndarray:
    return (seconds // DAY + EPOCH.weekday()) % 7 >= 5
