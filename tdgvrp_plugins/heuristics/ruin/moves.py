"""Kernels that remove strings of stops and insert them again."""

import numpy as np

from tdgvrp_core import kernel
from tdgvrp_plugins.heuristics.ruin.state import (
    CARRIED,
    CHANGED,
    DEADLINE,
    HEAD_DURATION,
    HEAD_EARLIEST,
    HEAD_LATEST,
    KIND,
    LEAVES,
    LEG_COST,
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
from tdgvrp_plugins.heuristics.ruin.tours import drive, join, retime, retime_around

MEAN_REMOVED = 10
LONGEST_STRING = 10
SKIP_RATE = 0.02  # of positions, so that a stop does not always go back where it was


@kernel(inline=True)
def uniform(search: Search) -> float:
    """In [0, 1), by SplitMix64. The state is the search's own, so threads and runs do not disturb each other."""
    search.random[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = search.random[0]
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((mixed ^ mixed >> np.uint64(31)) >> np.uint64(11)) / 2.0**53


@kernel(inline=True)
def ruin(fleet: Fleet, tours: Tours, search: Search) -> None:
    """Remove a string from each of a few tours that pass near one stop."""
    stop_count, used = len(fleet.demand) - 1, 0
    for tour in range(len(tours.facts)):
        used += tours.facts[tour, LENGTH] > 0
    longest = min(LONGEST_STRING * (3.0 if uniform(search) < 0.1 else 1.0), stop_count / max(used, 1))
    strings = int(1 + uniform(search) * max(4 * MEAN_REMOVED / (1 + longest) - 1, 2.0))
    seed = 1 + int(uniform(search) * stop_count)
    for stop in fleet.neighbours[seed]:
        tour = tours.tour_of[stop]
        if tour < 0 or tours.facts[tour, CHANGED]:
            continue
        length, stops = tours.facts[tour, LENGTH], tours.stops[tour]
        removed, spared = int(1 + uniform(search) * min(length, longest)), 0
        if 1 < removed < length and uniform(search) < 0.5:
            spared = 1
            while removed + spared < length and uniform(search) > 0.1:
                spared += 1
        at = 1
        while stops[at] != stop:
            at += 1
        lowest, highest = max(1, at - removed - spared + 1), min(at, length - removed - spared + 1)
        begin = lowest + int(uniform(search) * (highest - lowest + 1))
        gap = begin + 1 + int(uniform(search) * (removed - 1))
        kept = begin
        for position in range(begin, length + 2):
            if position < begin + removed + spared and not gap <= position < gap + spared:
                tours.tour_of[stops[position]] = -1
            else:
                stops[kept] = stops[position]
                kept += 1
        tours.facts[tour, LENGTH], tours.facts[tour, CHANGED] = kept - 2, 1
        if not retime(fleet, tours, search, tour, False):  # without the triangle inequality, a short cut can be late
            empty(tours, tour)
        strings -= 1
        if strings == 0:
            break


@kernel(inline=True)
def empty(tours: Tours, tour: int) -> None:
    for position in range(1, tours.facts[tour, LENGTH] + 1):
        tours.tour_of[tours.stops[tour, position]] = -1
    tours.facts[tour, LENGTH], tours.costs[tour] = 0, 0.0


@kernel(inline=True)
def recreate(fleet: Fleet, tours: Tours, search: Search) -> None:
    """Insert the unserved stops one by one, each where it seems cheapest."""
    rule, count = uniform(search) * 13, 0
    for stop in range(1, len(fleet.demand)):
        if tours.tour_of[stop] >= 0:
            continue
        if rule < 4:
            key = uniform(search)
        elif rule < 7:
            key = -fleet.demand[stop] * (1 + 0.01 * uniform(search))
        elif rule < 10:
            key = fleet.remoteness[stop] * (1 if rule < 8 else -1)
        elif rule < 11:
            key = fleet.latest[0, stop] - fleet.earliest[0, stop]
        else:
            key = fleet.earliest[0, stop] if rule < 12 else -fleet.latest[0, stop]
        place = count
        while place > 0 and search.order[place - 1] > key:
            search.order[place], search.unserved[place] = search.order[place - 1], search.unserved[place - 1]
            place -= 1
        search.order[place], search.unserved[place] = key, stop
        count += 1
    # Greedy insertion never opens a tour whose first stop is dearer than a detour, so sometimes one comes free.
    free_tour = uniform(search) < 0.05
    for index in range(count):
        _insert(fleet, tours, search, search.unserved[index], free_tour and index == 0)


@kernel(inline=True)
def _insert(fleet: Fleet, tours: Tours, search: Search, stop: int, alone: bool) -> None:
    best, best_tour, best_position, best_kind = np.inf, -1, 0, 0
    spare, used = -1, 0
    for tour in range(len(tours.facts)):
        if tours.facts[tour, LENGTH] == 0:
            spare = tour if spare < 0 else spare
            continue
        used += 1
        if tours.times[tour, 0, ON_BOARD] + fleet.demand[stop] <= fleet.capacity[tours.facts[tour, KIND]]:
            cost, position = _best_position(fleet, tours, search, tour, stop, best)
            if cost < best:
                best, best_tour, best_position = cost, tour, position
    search.counters[STEPS] += len(tours.facts)
    for kind in range(len(fleet.counts) if spare >= 0 else 0):
        cost = fleet.cheapest[kind, 0, stop] + fleet.cheapest[kind, stop, 0]
        arrival, _, per_load = drive(fleet, kind, 0, stop, fleet.earliest[kind, 0])
        ready = max(arrival, fleet.earliest[kind, stop]) + fleet.service[stop]
        back = drive(fleet, kind, stop, 0, ready)[0]
        if back == np.inf:
            continue
        cost += per_load * fleet.demand[stop]
        cost += fleet.wait_cost * (arrival - fleet.earliest[kind, 0] + fleet.service[stop] + back - ready)
        cost = -uniform(search) if alone else cost
        if cost < best and _count(tours, kind) < fleet.counts[kind]:
            best, best_tour, best_position, best_kind = cost, spare, 0, kind
    if best_tour < 0:
        return
    length, stops = tours.facts[best_tour, LENGTH], tours.stops[best_tour]
    if length == 0:
        tours.facts[best_tour, KIND], stops[1] = best_kind, 0
        # Leave just in time, until the tour is costed.
        arrival = drive(fleet, best_kind, 0, stop, fleet.earliest[best_kind, 0])[0]
        tours.times[best_tour, 0, LEAVES] = fleet.earliest[best_kind, 0] + fleet.earliest[best_kind, stop] - arrival
    for position in range(length + 1, best_position, -1):
        stops[position + 1] = stops[position]
    stops[best_position + 1], tours.tour_of[stop] = stop, best_tour
    tours.facts[best_tour, LENGTH], tours.facts[best_tour, CHANGED] = length + 1, 1
    if not retime_around(fleet, tours, search, best_tour, best_position + 1):
        empty(tours, best_tour)


@kernel(inline=True)
def _count(tours: Tours, kind: int) -> int:
    count = 0
    for tour in range(len(tours.facts)):
        count += tours.facts[tour, LENGTH] > 0 and tours.facts[tour, KIND] == kind
    return count


@kernel(inline=True)
def _best_position(fleet: Fleet, tours: Tours, search: Search, tour: int, stop: int, best: float) -> tuple[float, int]:
    """The estimated cost of the best feasible insertion if it is below `best`, and the position that it follows."""
    length, kind = tours.facts[tour, LENGTH], tours.facts[tour, KIND]
    stops, times = tours.stops[tour], tours.times[tour]
    opens, closes, service = fleet.earliest[kind, stop], fleet.latest[kind, stop], fleet.service[stop]
    chosen, steps = -1, 0
    for position in range(length + 1):
        if times[position, SOONEST] > closes:
            break
        steps += 2
        before, after = stops[position], stops[position + 1]
        detour = fleet.cheapest_into[kind, stop, before] + fleet.cheapest[kind, stop, after] - times[position, LEG_COST]
        if detour >= best or times[position + 1, DEADLINE] < opens + service or uniform(search) < SKIP_RATE:
            continue
        steps += 25
        time = times[position, SOONEST]
        arrival, cost_in, load_in = drive(fleet, kind, before, stop, time)
        ready = max(arrival, opens) + service
        onward, cost_out, load_out = drive(fleet, kind, stop, after, ready)
        if onward > times[position + 1, DEADLINE]:
            continue
        if (fleet.timed_costs or fleet.wait_cost > 0) and times[position, LEAVES] > time:
            # Price it at the tour's present times, if it fits there too.
            later = drive(fleet, kind, before, stop, times[position, LEAVES])
            later_ready = max(later[0], opens) + service
            later_onward = drive(fleet, kind, stop, after, later_ready)
            if later_onward[0] < np.inf:
                time, ready = times[position, LEAVES], later_ready
                (arrival, cost_in, load_in), (onward, cost_out, load_out) = later, later_onward
        cost = cost_in + cost_out - times[position, LEG_COST]
        cost += (load_in + load_out) * times[position, ON_BOARD] + (times[position, CARRIED] + load_in) * fleet.demand[
            stop
        ]
        if fleet.wait_cost > 0:
            head, tail = times[position], times[position + 1]
            part = join(
                head[HEAD_DURATION], head[HEAD_EARLIEST], head[HEAD_LATEST], arrival - time, service, opens, closes
            )
            whole = join(
                part[0], part[1], part[2], onward - ready, tail[TAIL_DURATION], tail[TAIL_EARLIEST], tail[TAIL_LATEST]
            )
            cost += fleet.wait_cost * (whole[0] - times[length + 1, HEAD_DURATION])
        if cost < best:
            best, chosen = cost, position
    search.counters[STEPS] += steps
    return best, chosen
