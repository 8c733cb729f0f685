"""Kernels that time and cost one tour."""

import numpy as np

from tdgvrp_core import ArcTables, kernel, route_cost
from tdgvrp_plugins.heuristics.ruin.state import (
    ARC_COST,
    ARC_COST_PER_LOAD,
    ARRIVAL,
    CARRIED,
    DEADLINE,
    DEPARTURE,
    HEAD_DURATION,
    HEAD_EARLIEST,
    HEAD_LATEST,
    KIND,
    LEAVES,
    LEG_COST,
    LEG_TIME,
    LENGTH,
    ON_BOARD,
    SOONEST,
    STEPS,
    TAIL_DURATION,
    TAIL_EARLIEST,
    TAIL_LATEST,
    Fleet,
    Search,
    Tours,
)


@kernel(inline=True)
def drive(fleet: Fleet, kind: int, tail: int, head: int, time: float) -> tuple[float, float, float]:
    """The arrival, the cost without duration, and the cost per load. A late departure arrives at infinity."""
    points, arc = fleet.points, tail * len(fleet.demand) + head
    index, last = fleet.first[kind, arc], fleet.first[kind, arc + 1] - 1
    if last < index or time > points[last, DEPARTURE]:
        return np.inf, np.inf, 0.0
    while points[index + 1, DEPARTURE] < time:
        index += 1
    share = (time - points[index, DEPARTURE]) / (points[index + 1, DEPARTURE] - points[index, DEPARTURE] + 1e-300)
    share = max(share, 0.0)
    arrival = points[index, ARRIVAL] + share * (points[index + 1, ARRIVAL] - points[index, ARRIVAL])
    cost = points[index, ARC_COST] + share * (points[index + 1, ARC_COST] - points[index, ARC_COST])
    per_load = points[index, ARC_COST_PER_LOAD]
    per_load += share * (points[index + 1, ARC_COST_PER_LOAD] - per_load)
    return arrival, cost - fleet.wait_cost * (arrival - time + fleet.service[head]), per_load


@kernel(inline=True)
def last_departure(fleet: Fleet, kind: int, tail: int, head: int, deadline: float) -> float:
    """For an arc that has breakpoints."""
    points, arc = fleet.points, tail * len(fleet.demand) + head
    first, index = fleet.first[kind, arc], fleet.first[kind, arc + 1] - 1
    departure: float = points[index, DEPARTURE]
    if deadline < points[index, ARRIVAL]:
        while index > first + 1 and points[index - 1, ARRIVAL] > deadline:
            index -= 1
        share = (points[index, ARRIVAL] - deadline) / (points[index, ARRIVAL] - points[index - 1, ARRIVAL] + 1e-300)
        departure = points[index, DEPARTURE] - min(share, 1.0) * (
            points[index, DEPARTURE] - points[index - 1, DEPARTURE]
        )
    return departure


@kernel
def retime(fleet: Fleet, tours: Tours, search: Search, tour: int, exactly: bool) -> bool:
    """Recompute a tour's times, and say whether it is feasible.

    With `exactly` its cost and its start are set too; otherwise it keeps its start as far as it can.
    """
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    if length == 0:
        tours.costs[tour] = 0.0
        return True
    times[0, SOONEST] = fleet.earliest[kind, 0]
    times[length + 1, DEADLINE], times[length + 1, ON_BOARD] = fleet.latest[kind, 0], 0.0
    if not _bound_times(fleet, tours, search, tour, 1, length):
        return False
    time = times[0, LEAVES]
    varies = fleet.timed_costs or fleet.wait_cost > 0
    if exactly and varies:
        tables = ArcTables(
            fleet.first[kind], fleet.points, fleet.earliest[kind], fleet.latest[kind], fleet.service, fleet.demand,
            fleet.capacity[kind], fleet.latest_start[kind], fleet.wait_cost, fleet.time_tolerance, fleet.free_waiting,
            fleet.timed_costs, fleet.load_dependent,
        )  # fmt: skip
        tours.costs[tour], time = route_cost(tables, stops[1 : length + 1], search.scratch)
        search.counters[STEPS] += length * (30 + 4 * length)
    time = max(min(time, times[0, DEADLINE] - fleet.time_tolerance, fleet.latest_start[kind]), times[0, SOONEST])
    total = _schedule(fleet, tours, search, tour, 0, length, time)
    if not varies:
        tours.costs[tour] = total
    if fleet.wait_cost > 0:
        _summarise(fleet, tours, tour)
    return bool(total < np.inf and not (exactly and tours.costs[tour] == np.inf))


@kernel
def retime_around(fleet: Fleet, tours: Tours, search: Search, tour: int, position: int) -> bool:
    """The same as `retime` after a stop was put in at this position, but the schedule beyond it is left as it was."""
    length, times = tours.facts[tour, LENGTH], tours.times[tour]
    if length == 1 or fleet.wait_cost > 0 or fleet.load_dependent:
        return retime(fleet, tours, search, tour, False)
    for later in range(length + 1, position, -1):
        for column in range(CARRIED + 1):
            times[later, column] = times[later - 1, column]
    if not _bound_times(fleet, tours, search, tour, position, position):
        return False
    leaves = times[position - 1, LEAVES]
    if _schedule(fleet, tours, search, tour, position - 1, position, leaves) == np.inf:
        return retime(fleet, tours, search, tour, False)
    return True


@kernel
def _bound_times(fleet: Fleet, tours: Tours, search: Search, tour: int, first: int, last: int) -> bool:
    """Find SOONEST from the first position on, and DEADLINE and ON_BOARD up to the last. Say whether it is in time."""
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    search.counters[STEPS] += 6 * (length - first + last + 2)
    for position in range(first, length + 2):
        stop = stops[position]
        arrival = drive(fleet, kind, stops[position - 1], stop, times[position - 1, SOONEST])[0]
        if arrival == np.inf:
            return False
        times[position, SOONEST] = max(arrival, fleet.earliest[kind, stop]) + fleet.service[stop]
    for position in range(last, -1, -1):
        stop, onward = stops[position], stops[position + 1]
        departure = last_departure(fleet, kind, stop, onward, times[position + 1, DEADLINE])
        times[position, DEADLINE] = min(departure - fleet.service[stop], fleet.latest[kind, stop])
        times[position, ON_BOARD] = times[position + 1, ON_BOARD] + fleet.demand[onward]
    return True


@kernel
def _schedule(fleet: Fleet, tours: Tours, search: Search, tour: int, first: int, last: int, time: float) -> float:
    """Drive the legs out of these positions, leaving the first at this time. Return their cost without duration."""
    kind, stops, times = tours.facts[tour, KIND], tours.stops[tour], tours.times[tour]
    search.counters[STEPS] += 8 * (last - first + 1)
    total = carried = 0.0
    for position in range(first, last + 1):
        stop, onward = stops[position], stops[position + 1]
        arrival, cost, per_load = drive(fleet, kind, stop, onward, time)
        times[position, LEAVES], times[position, CARRIED] = time, carried
        times[position, LEG_TIME] = arrival - time
        times[position, LEG_COST] = cost + per_load * times[position, ON_BOARD]
        total, carried = total + times[position, LEG_COST], carried + per_load
        time = max(arrival, fleet.earliest[kind, onward]) + fleet.service[onward]
    return total


@kernel(inline=True)
def least_cost(fleet: Fleet, tours: Tours, tour: int) -> float:
    """No more than the tour costs on any schedule, when waiting is free."""
    kind, stops, total = tours.facts[tour, KIND], tours.stops[tour], 0.0
    for position in range(tours.facts[tour, LENGTH] + 1 if tours.facts[tour, LENGTH] else 0):
        total += fleet.cheapest[kind, stops[position], stops[position + 1]]
    return total


@kernel(inline=True)
def join(
    duration: float, earliest: float, latest: float, travel: float, next_duration: float, opens: float, closes: float
) -> tuple[float, float, float]:
    """The least duration, and the starts that achieve it, of one part of a tour followed by another (Vidal et al.)."""
    lead = duration + travel
    wait = max(opens - lead - latest, 0.0)
    start = max(opens - lead, earliest) - wait
    return lead + wait + next_duration, start, max(min(closes - lead, latest), start)


@kernel(inline=True)
def _summarise(fleet: Fleet, tours: Tours, tour: int) -> None:
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    duration, earliest, latest = 0.0, fleet.earliest[kind, 0], fleet.latest_start[kind]
    for position in range(length + 2):
        if position:
            stop, travel = stops[position], times[position - 1, LEG_TIME]
            opens, closes = fleet.earliest[kind, stop], fleet.latest[kind, stop]
            duration, earliest, latest = join(duration, earliest, latest, travel, fleet.service[stop], opens, closes)
        times[position, HEAD_DURATION], times[position, HEAD_EARLIEST] = duration, earliest
        times[position, HEAD_LATEST] = latest
    duration, earliest, latest = 0.0, fleet.earliest[kind, 0], fleet.latest[kind, 0]
    for position in range(length + 1, 0, -1):
        if position <= length:
            stop, travel = stops[position], times[position, LEG_TIME]
            opens, closes = fleet.earliest[kind, stop], fleet.latest[kind, stop]
            duration, earliest, latest = join(fleet.service[stop], opens, closes, travel, duration, earliest, latest)
        times[position, TAIL_DURATION], times[position, TAIL_EARLIEST] = duration, earliest
        times[position, TAIL_LATEST] = latest
