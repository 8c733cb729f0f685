"""Cutting tracks into trips: the driving between two stops."""

import math

import numpy as np

from tdgvrp_core import Note, kernel
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.globe import KM_PER_DEGREE
from tdgvrp_plugins.travel.roads.learning.fixes import HOUR, Fixes, Logbook, is_on_earth, joined

FASTEST_KMH, NOISE_KM = 170.0, 0.06  # a fix that is further from the last than these allow has jumped
MOST_JUMPS = 3  # in a row; then it was the fix before them that was wrong, or the vehicle is really elsewhere
STANDING_KM = 0.035  # how far the fixes of a vehicle that stands still may scatter
STILL_KM = 0.02  # one that is further from their middle is still moving
# A silence ends a trip if it is longer than this, and than so many of the track's usual intervals.
SILENCE_SECONDS, SILENT_INTERVALS = 90.0, 3.0
CLOSEST_SECONDS = 8.0  # fixes that come sooner than this after the last add only noise
DRIVING, FIRST, JUMPED, STANDING, NEEDLESS = range(5)  # what a fix is taken for


def trips_of(logbook: Logbook, shortest_stop_seconds: float) -> tuple[Fixes, int]:
    """The trips of the logbook's tracks, and the number of stops that were found between them."""
    fixes = _in_order(joined([_by_run(track) for track in logbook.tracks]), logbook)
    km = fixes.points * KM_PER_DEGREE
    km[:, 0] *= math.cos(math.radians(np.median(fixes.points[:, 1]))) if len(km) else 1.0
    roles, bounds = np.full(len(km), DRIVING), fixes.bounds()
    for start, end in zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True):
        usual = float(np.median(np.diff(fixes.seconds[start:end]))) if end - start > 1 else 0.0
        silence = min(max(SILENCE_SECONDS, SILENT_INTERVALS * usual), 2.0 * HOUR)
        _mark_jumps(fixes.seconds[start:end], km[start:end], silence, roles[start:end])
    logbook.skipped["fixes that jump"] += int((roles == JUMPED).sum())
    fixes, km, roles = fixes.at(kept := roles != JUMPED), km[kept], roles[kept]
    stops = _mark_standing(fixes.seconds, km, shortest_stop_seconds, roles)
    _mark_needless(fixes.seconds, roles)
    trips = fixes._replace(runs=np.cumsum(roles == FIRST)).at(roles <= FIRST)
    return trips.at(np.bincount(trips.runs)[trips.runs] > 1), stops


def _by_run(track: Fixes) -> Fixes:
    """A table may mix its vehicles' rows."""
    return track.at(np.argsort(track.runs, kind="stable"))


def _in_order(fixes: Fixes, logbook: Logbook) -> Fixes:
    is_placed = is_on_earth(fixes.points)
    logbook.skipped["fixes with no position"] += int((~is_placed).sum())
    fixes = fixes.at(is_placed)
    if backwards := int(((np.diff(fixes.seconds) < 0) & (np.diff(fixes.runs) == 0)).sum()):
        cause = f"{backwards:,} fixes come before an earlier one, so the tracks were sorted by time."
        logbook.notes.append(Note.warning("unsorted-fixes", cause, subject="traffic"))
    fixes = fixes.at(np.lexsort((fixes.seconds, fixes.runs)))
    is_repeated = (np.diff(fixes.seconds, prepend=np.nan) == 0) & (np.diff(fixes.runs, prepend=-1) == 0)
    logbook.skipped["fixes that repeat a time"] += int(is_repeated.sum())
    return fixes.at(~is_repeated)


@kernel
def _mark_jumps(seconds: Floats, km: Floats, silence: float, roles: Ints) -> None:
    """For one track. Also marks the first fix after each silence."""
    last, jumps = 0, 0
    roles[0] = FIRST
    for fix in range(1, len(seconds)):
        elapsed, moved = seconds[fix] - seconds[last], math.hypot(km[fix, 0] - km[last, 0], km[fix, 1] - km[last, 1])
        if elapsed > silence or jumps == MOST_JUMPS:
            roles[fix] = FIRST
        elif moved > NOISE_KM + FASTEST_KMH * elapsed / HOUR:
            roles[fix], jumps = JUMPED, jumps + 1
            continue
        last, jumps = fix, 0


@kernel
def _mark_standing(seconds: Floats, km: Floats, shortest_stop: float, roles: Ints) -> int:
    """Standing at either end of a track is no traffic, however short it is. Return the number of stops.

    A trip ends with the first fix that stands, and the next starts with the last. Service also took a part of the
    intervals beyond those, so at a stop their times are moved by half an interval.
    """
    seed, free, stops = 0, 0, 0  # the fixes from `free` on belong to no stop yet
    while seed < len(seconds):
        start, end, x, y = _standing_around(seed, free, km, roles)
        is_stop = seconds[end - 1] - seconds[start] >= shortest_stop
        is_first, is_last = roles[start] == FIRST, end == len(seconds) or roles[end] == FIRST
        if not (is_stop or ((is_first or is_last) and end > start + 1)):
            seed += 1
            continue
        for fix in range(start + 1, end - 1):
            roles[fix] = STANDING
        roles[end - 1] = FIRST
        if is_stop and not is_first and _is_near(km, start, x, y, STILL_KM):
            seconds[start] -= (seconds[start] - seconds[start - 1]) / 2
        if is_stop and not is_last and _is_near(km, end - 1, x, y, STILL_KM):
            seconds[end - 1] += (seconds[end] - seconds[end - 1]) / 2
        seed, free, stops = end, end, stops + is_stop
    return stops


@kernel
def _standing_around(seed: int, free: int, km: Floats, roles: Ints) -> tuple[int, int, float, float]:
    """The span of fixes that stay with this one, and their middle. A single fix may stray."""
    start, end, count, x, y = seed, seed + 1, 1, km[seed, 0], km[seed, 1]
    fix = end
    while fix < min(end + 2, len(km)) and roles[fix] != FIRST:
        if _is_near(km, fix, x, y, STANDING_KM):
            end, count = fix + 1, count + 1
            x, y = x + (km[fix, 0] - x) / count, y + (km[fix, 1] - y) / count
        fix += 1
    fix = start - 1
    while fix >= max(start - 2, free) and roles[fix + 1] != FIRST:
        if _is_near(km, fix, x, y, STANDING_KM):
            start = fix
        fix -= 1
    return start, end, x, y


@kernel
def _is_near(km: Floats, fix: int, x: float, y: float, radius: float) -> bool:
    return math.hypot(km[fix, 0] - x, km[fix, 1] - y) < radius


@kernel
def _mark_needless(seconds: Floats, roles: Ints) -> None:
    last = 0.0
    for fix in range(len(seconds)):
        if roles[fix] == DRIVING and seconds[fix] - last < CLOSEST_SECONDS:
            roles[fix] = NEEDLESS
        elif roles[fix] <= FIRST:
            last = seconds[fix]
