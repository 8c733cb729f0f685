"""Kernels that time the tour of a type with rules, and test an insertion into it.

The test is exact for every rule but the longest shift, which it estimates. Costing the tour then settles that too.
"""

from typing import Any

import numpy as np

from tdgvrp_core import RouteRules, kernel
from tdgvrp_plugins.heuristics.ruin.legs import drive, last_departure, reschedule, tables_of
from tdgvrp_plugins.heuristics.ruin.state import (
    ARRIVAL,
    CARRIED,
    DEADLINE,
    FULLEST_AFTER,
    FULLEST_BEFORE,
    KIND,
    LEG_TIME,
    LENGTH,
    ON_BOARD,
    OWING_DEADLINE,
    RESTED,
    SOONEST,
    STEPS,
    TRIP_CARRY,
    USED,
    WORK,
    Fleet,
    Rulebook,
    Search,
    Tours,
)

OPENS, CLOSES = 1, 2  # columns of the windows


@kernel(helper=True)
def retime_ruled(fleet: Fleet, book: Rulebook, tours: Tours, search: Search, tour: int) -> bool:
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    search.counters[STEPS] += (40 if book.break_hours[kind] else 20) * (length + 1)
    if not (_load_up(fleet, book, tours, tour) and _bound_times(fleet, book, tours, tour)):
        return False
    if not reschedule(fleet, tours, search, tour, book.max_hours[kind] < np.inf or fleet.wait_cost[kind] > 0):
        return False
    times[0, WORK] = 0.0
    for position in range(length, -1, -1):
        ends_trip = position == length or stops[position + 1] > fleet.stop_count
        times[position, TRIP_CARRY] = times[position, CARRIED] if ends_trip else times[position + 1, TRIP_CARRY]
        times[0, WORK] += times[position, LEG_TIME] + fleet.service[kind, stops[position]]
    return True


@kernel(inline=True)
def rules_of(fleet: Fleet, book: Rulebook, kind: int) -> RouteRules:
    count = book.limit_count[kind]
    return RouteRules(
        tables_of(fleet, kind), book.reload[kind], book.pickup, book.first_window[kind], book.windows, book.uses[kind],
        book.limits[kind][:count], book.per_trip[kind], book.max_hours[kind], book.break_hours[kind],
        book.break_from[kind], book.break_until[kind], book.least,
    )  # fmt: skip


@kernel(inline=True)
def _load_up(fleet: Fleet, book: Rulebook, tours: Tours, tour: int) -> bool:
    """Fill in the loads and what is used of the limits, and say whether they hold."""
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times, first = tours.stops[tour], tours.times[tour], 0
    while first <= length:
        last, load = first, 0.0
        while last < length and stops[last + 1] <= fleet.stop_count:
            last, load = last + 1, load + fleet.demand[stops[last + 1]]
        before = after = 0.0
        for position in range(first, last + 1):
            load += book.pickup[stops[position]] - fleet.demand[stops[position]]
            before = max(before, load)
            times[position, ON_BOARD], times[position, FULLEST_BEFORE] = load, before
        for position in range(last, first - 1, -1):
            times[position, FULLEST_AFTER] = after = max(after, times[position, ON_BOARD])
        if before > fleet.capacity[kind]:
            return False
        for limit in range(book.limit_count[kind]):
            if book.per_trip[kind, limit] or first == 0:
                end, used = last if book.per_trip[kind, limit] else length, 0.0
                for position in range(first, end + 1):
                    used += book.uses[kind, limit, stops[position], stops[position + 1]]
                for position in range(first, end + 1):
                    times[position, USED + limit] = used
                if used > book.limits[kind, limit]:
                    return False
        first = last + 1
    return True


@kernel(inline=True)
def _bound_times(fleet: Fleet, book: Rulebook, tours: Tours, tour: int) -> bool:
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    ready = times[0, SOONEST], times[0, RESTED] = first_times(fleet, book, kind)
    for position in range(1, length + 2):
        ready = ready_after(fleet, book, kind, stops[position - 1], stops[position], ready)
        times[position, SOONEST], times[position, RESTED] = ready
    rested, owing = times[length + 1, DEADLINE], times[length + 1, OWING_DEADLINE] = last_times(fleet, book, kind)
    if ready[0] > owing and ready[1] > rested:
        return False
    for position in range(length, -1, -1):
        stop, onward = stops[position], stops[position + 1]
        leaves = rested = _leave_by(fleet, kind, stop, onward, rested)
        owing = _leave_by(fleet, kind, stop, onward, owing) if book.break_hours[kind] else rested
        if position:
            rested, owing = _arrive_by(fleet, book, kind, stop, rested), _arrive_by(fleet, book, kind, stop, owing)
        if position and book.break_hours[kind] and stop <= fleet.stop_count:
            after_service = _arrive_by(fleet, book, kind, stop, _rest_by(book, kind, leaves))
            owing = max(owing, _rest_by(book, kind, rested), after_service)
        times[position, DEADLINE], times[position, OWING_DEADLINE] = rested, owing
    return True


@kernel(inline=True)
def first_times(fleet: Fleet, book: Rulebook, kind: int) -> tuple[float, float]:
    """The earliest start, and the earliest that is owed no break."""
    late = max(fleet.earliest[kind, 0], book.break_from[kind])
    return fleet.earliest[kind, 0], late if book.break_hours[kind] and late <= fleet.latest_start[kind] else np.inf


@kernel(inline=True)
def last_times(fleet: Fleet, book: Rulebook, kind: int) -> tuple[float, float]:
    """The latest end, and the latest that is owed no break."""
    return fleet.latest[kind, 0], min(
        fleet.latest[kind, 0], book.break_until[kind] if book.break_hours[kind] else np.inf
    )


@kernel(helper=True)
def ready_after(fleet: Fleet, book: Rulebook, kind: int, tail: int, head: int, ready: Any) -> tuple[float, float]:
    """The soonest departures from the head, without a break and with none to come; at the end, the arrivals."""
    arrival = drive(fleet, kind, tail, head, ready[0])[0]
    rested = drive(fleet, kind, tail, head, ready[1])[0] if ready[1] < np.inf else np.inf
    if head == 0:
        return arrival, rested
    served = _served(fleet, book, kind, head, arrival)
    if not book.break_hours[kind]:
        return served, np.inf
    if head > fleet.stop_count:
        return served, _served(fleet, book, kind, head, rested)
    rested = _served(fleet, book, kind, head, min(rested, _rested(book, kind, arrival)))
    return served, min(rested, _rested(book, kind, served))


@kernel(inline=True)
def _served(fleet: Fleet, book: Rulebook, kind: int, stop: int, arrival: float) -> float:
    for window in range(book.first_window[kind, stop], book.first_window[kind, stop + 1]):
        if arrival <= book.windows[window, CLOSES]:
            ready: float = max(arrival, book.windows[window, OPENS]) + fleet.service[kind, stop]
            return ready
    return np.inf


@kernel(inline=True)
def _arrive_by(fleet: Fleet, book: Rulebook, kind: int, stop: int, leaves: float) -> float:
    start: float = leaves - fleet.service[kind, stop]
    for window in range(book.first_window[kind, stop + 1] - 1, book.first_window[kind, stop] - 1, -1):
        if book.windows[window, OPENS] <= start + 1e-3 * fleet.time_tolerance:
            return min(start, float(book.windows[window, CLOSES]))
    return -np.inf


@kernel(inline=True)
def _rested(book: Rulebook, kind: int, time: float) -> float:
    end: float = max(time, book.break_from[kind]) + book.break_hours[kind]
    return end if time <= book.break_until[kind] else np.inf


@kernel(inline=True)
def _rest_by(book: Rulebook, kind: int, end: float) -> float:
    start: float = min(end - book.break_hours[kind], book.break_until[kind])
    return start if start >= book.break_from[kind] else -np.inf


@kernel(inline=True)
def _leave_by(fleet: Fleet, kind: int, tail: int, head: int, deadline: float) -> float:
    soonest = fleet.points[fleet.first[kind, tail * len(fleet.demand) + head], ARRIVAL]
    return last_departure(fleet, kind, tail, head, deadline) if deadline >= soonest - fleet.time_tolerance else -np.inf


@kernel(inline=True)
def has_room(fleet: Fleet, book: Rulebook, kind: int, leg: Any, before: int, stop: int, after: int) -> bool:
    """For one more stop on a leg, which is a row of the tour's times."""
    if max(leg[FULLEST_BEFORE] + fleet.demand[stop], leg[FULLEST_AFTER] + book.pickup[stop]) > fleet.capacity[kind]:
        return False
    for limit in range(book.limit_count[kind]):
        uses = book.uses[kind, limit]
        if leg[USED + limit] + uses[before, stop] + uses[stop, after] - uses[before, after] > book.limits[kind, limit]:
            return False
    return True


@kernel(inline=True)
def is_in_time(fleet: Fleet, book: Rulebook, kind: int, onward: Any, tail: int, head: int, ready: Any) -> bool:
    """Whether a driver who is ready at the tail can go on with the tour from the head, whose times are `onward`."""
    if drive(fleet, kind, tail, head, ready[0])[0] <= onward[OWING_DEADLINE]:
        return True
    return bool(ready[1] < np.inf and drive(fleet, kind, tail, head, ready[1])[0] <= onward[DEADLINE])


@kernel(inline=True)
def fits_shift(fleet: Fleet, book: Rulebook, kind: int, duration: float, work: float) -> bool:
    """From estimates that leave out the break. Waits may hide it, and a short route may avoid it."""
    avoiding = max(book.break_until[kind] - fleet.earliest[kind, 0], fleet.latest[kind, 0] - book.break_from[kind])
    rest = book.break_hours[kind] if duration > avoiding else 0.0
    return bool(max(duration, work + rest) <= book.max_hours[kind])
