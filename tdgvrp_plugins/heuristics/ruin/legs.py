"""Kernels that drive the legs of a tour, with or without rules."""

from typing import Any

import numpy as np

from tdgvrp_core import ArcTables, kernel
from tdgvrp_plugins.arrays import Floats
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
def tables_of(fleet: Fleet, kind: int) -> ArcTables:
    return ArcTables(
        fleet.first[kind], fleet.points, fleet.earliest[kind], fleet.latest[kind], fleet.service[kind], fleet.demand,
        fleet.capacity[kind], fleet.latest_start[kind], fleet.wait_cost[kind], fleet.time_tolerance, fleet.free_waiting,
        fleet.timed_costs, fleet.load_dependent,
    )  # fmt: skip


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
    return arrival, cost - fleet.wait_cost[kind] * (arrival - time + fleet.service[kind, head]), per_load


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


@kernel(helper=True)
def schedule(fleet: Fleet, tours: Tours, search: Search, tour: int, first: int, last: int, time: float) -> float:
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
        total, carried = total + times[position, LEG_COST], carried + per_load if onward <= fleet.stop_count else 0.0
        time = max(arrival, fleet.earliest[kind, onward]) + fleet.service[kind, onward]
    return total


@kernel(inline=True)
def least_cost(fleet: Fleet, tours: Tours, tour: int, kind: int) -> float:
    """No more than the tour costs this type on any schedule, apart from its duration."""
    stops, total = tours.stops[tour], 0.0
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


@kernel(helper=True)
def summarise(fleet: Fleet, tours: Tours, tour: int) -> None:
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    duration, earliest, latest = 0.0, fleet.earliest[kind, 0], fleet.latest_start[kind]
    for position in range(length + 2):
        if position:
            stop, travel = stops[position], times[position - 1, LEG_TIME]
            opens, closes = fleet.earliest[kind, stop], fleet.latest[kind, stop]
            duration, earliest, latest = join(
                duration, earliest, latest, travel, fleet.service[kind, stop], opens, closes
            )
        times[position, HEAD_DURATION], times[position, HEAD_EARLIEST] = duration, earliest
        times[position, HEAD_LATEST] = latest
    duration, earliest, latest = 0.0, fleet.earliest[kind, 0], fleet.latest[kind, 0]
    for position in range(length + 1, 0, -1):
        if position <= length:
            stop, travel = stops[position], times[position, LEG_TIME]
            opens, closes = fleet.earliest[kind, stop], fleet.latest[kind, stop]
            duration, earliest, latest = join(
                fleet.service[kind, stop], opens, closes, travel, duration, earliest, latest
            )
        times[position, TAIL_DURATION], times[position, TAIL_EARLIEST] = duration, earliest
        times[position, TAIL_LATEST] = latest


@kernel(inline=True)
def duration_with(times: Floats, position: int, drives: Any, service: float, opens: float, closes: float) -> float:
    """Of a summarised tour with one more stop after this position, and these two drives to it and from it."""
    head, tail = times[position], times[position + 1]
    part = join(head[HEAD_DURATION], head[HEAD_EARLIEST], head[HEAD_LATEST], drives[0], service, opens, closes)
    return join(part[0], part[1], part[2], drives[1], tail[TAIL_DURATION], tail[TAIL_EARLIEST], tail[TAIL_LATEST])[0]


@kernel(helper=True)
def reschedule(fleet: Fleet, tours: Tours, search: Search, tour: int, with_summary: bool) -> bool:
    """Drive the whole tour from its start, or as near to that as it can. Say whether it is in time."""
    kind, times = tours.facts[tour, KIND], tours.times[tour]
    time = min(times[0, LEAVES], times[0, DEADLINE] - fleet.time_tolerance, fleet.latest_start[kind])
    tours.costs[tour] = schedule(fleet, tours, search, tour, 0, tours.facts[tour, LENGTH], max(time, times[0, SOONEST]))
    if with_summary:
        summarise(fleet, tours, tour)
    return bool(tours.costs[tour] < np.inf)
