"""Kernels that cost a route under its rules: the loads and limits of its trips, and where it is best to reload."""

from typing import Any

import numpy as np

from tdgvrp_core.problem.bench import OBEYING, OF_ALL_TRIPS, Bench
from tdgvrp_core.problem.jit import kernel
from tdgvrp_core.problem.rules import LEAST_COST, LEAST_HOURS, LEAST_PER_LOAD, RouteRules
from tdgvrp_core.problem.tables import Floats, Ints
from tdgvrp_core.problem.timing import TIE, best_schedule, forget, good_schedule


@kernel
def ruled_cost(rules: RouteRules, stops: Ints, scratch: Bench) -> tuple[float, float]:
    """For heuristics: the cost of a route that reloads just where `stops` has `rules.reload`, and its start time.

    It is infinite exactly if the route breaks a rule, but may be a little high where a longest shift binds. It is
    NaN if `scratch`, from `Coster.scratch`, is too small. Callable from other kernels.
    """
    _cost_quickly(rules, stops, scratch)
    best = scratch.schedules[OBEYING]
    return np.nan if scratch.functions.counts[-1] else best.cost, best.start


@kernel
def exact_cost(rules: RouteRules, stops: Ints, bench: Bench) -> float:
    """The same, but never too high. The schedule is left in `bench.schedules[OBEYING]`."""
    if not _cost_quickly(rules, stops, bench):
        best_schedule(rules, bench, len(stops) + 1)
    cost: float = np.nan if bench.functions.counts[-1] else bench.schedules[OBEYING].cost
    return cost


@kernel(helper=True)
def _cost_quickly(rules: RouteRules, stops: Ints, bench: Bench) -> bool:
    last = len(stops) + 1
    bench.calls[0].vertex = bench.calls[last].vertex = bench.functions.counts[-1] = 0
    for position in range(1, last):
        bench.calls[position].vertex = stops[position - 1]
    forget(bench.schedules[OBEYING])
    return not _load_up(rules, bench, last) or good_schedule(rules, bench, last)


@kernel(inline=True)
def _load_up(rules: RouteRules, bench: Bench, last: int) -> bool:
    """Set each call's load, and say whether the loads and the limits hold."""
    tables, calls, used = rules.tables, bench.calls, bench.used
    for limit in range(len(rules.limits)):
        used[limit] = 0.0
    load = 0.0
    for position in range(last):
        vertex, onward = calls[position].vertex, calls[position + 1].vertex
        begins_trip = vertex == 0 or vertex == rules.reload
        load += rules.pickup[vertex] - tables.demand[vertex]
        if begins_trip:
            load, ahead = 0.0, position + 1
            while ahead < last and calls[ahead].vertex != rules.reload:
                load += tables.demand[calls[ahead].vertex]
                ahead += 1
        calls[position].load = max(load, 0.0)
        if load > tables.capacity:
            return False
        for limit in range(len(rules.limits)):
            before = 0.0 if begins_trip and rules.per_trip[limit] else used[limit]
            used[limit] = before + rules.uses[limit, vertex, onward]
            if used[limit] > rules.limits[limit]:
                return False
    return True


@kernel
def ruled_costs(rules: RouteRules, starts: Ints, stops: Ints, bench: Bench, costs: Floats) -> None:
    """Fill `costs` for routes stored end to end, each with its best reloads. The last one's are left on the bench."""
    for route in range(len(costs)):
        own, best = stops[starts[route] : starts[route + 1]], bench.schedules[OF_ALL_TRIPS]
        forget(best)
        depth = _first_trip(rules, own, bench) if rules.reload else 0
        while depth >= 0 and not np.isnan(best.cost):
            calls = own
            if rules.reload:
                depth = _next_reloads(rules, own, bench, depth)
                calls = bench.tried[: len(own) + depth]
            cost = exact_cost(rules, calls, bench) if depth >= 0 else np.inf
            if not cost >= best.cost:
                best.cost, bench.best[len(calls)] = cost, 0
                for position in range(len(calls)):
                    bench.best[position] = calls[position]
            depth = depth if rules.reload else -1
        costs[route] = best.cost


@kernel(helper=True)
def _first_trip(rules: RouteRules, stops: Ints, bench: Bench) -> int:
    """Prepare for `_next_reloads`. Return the depth to start from, or -1 if no reloads can help."""
    least_hours = bench.rests[len(stops) + 1].hours = _least_duration(rules, stops)
    if least_hours > rules.max_hours:
        return -1
    _bound_rests(rules, stops, bench)
    _begin(bench.trips[0], 0, 0.0, 0.0, rules.tables.earliest[0])
    return 0


@kernel(helper=True)
def _next_reloads(rules: RouteRules, stops: Ints, bench: Bench, depth: int) -> int:
    """Depth first over where each trip ends, the end with the lowest bound first.

    Leave the next calls that may beat the best in `bench.tried`, and return their number of reloads, or -1.
    """
    while depth >= 0:
        trip = bench.trips[depth]
        _next_end(rules, stops, bench, depth, rules.limits[0] - depth, bench.rests[len(stops) + 1].hours)
        if trip.bound * (1 + TIE) >= bench.schedules[OF_ALL_TRIPS].cost:
            depth -= 1
        elif trip.end < len(stops):
            depth += 1
        else:
            _list_calls(rules, stops, bench, depth)
            break
    return depth


@kernel(inline=True)
def _begin(trip: Any, first: int, cost: float, hours: float, ready: float) -> None:
    trip.first, trip.cost, trip.hours, trip.ready, trip.bound, trip.end = first, cost, hours, ready, -np.inf, first


@kernel(inline=True)
def _list_calls(rules: RouteRules, stops: Ints, bench: Bench, depth: int) -> None:
    for trip in range(depth + 1):
        for position in range(bench.trips[trip].first, bench.trips[trip].end):
            bench.tried[position + trip] = stops[position]
        bench.tried[bench.trips[trip].end + trip] = rules.reload


@kernel(inline=True)
def _least_duration(rules: RouteRules, stops: Ints) -> float:
    """With the waits that the windows force, wherever it reloads."""
    tables, hours, reload = rules.tables, rules.least[LEAST_HOURS], rules.reload
    work, ready, latest_start, tail = 0.0, tables.earliest[0], tables.latest_start, 0
    for position in range(len(stops) + 1):
        head = stops[position] if position < len(stops) else 0
        leg = min(hours[tail, head], hours[tail, reload] + hours[reload, head])
        work, ready = work + leg, max(ready + leg, tables.earliest[head] + tables.service[head])
        latest_start, tail = min(latest_start, tables.latest[head] + tables.service[head] - work), head
    return max(work, ready - latest_start) - tables.time_tolerance if work < np.inf else np.inf


@kernel(inline=True)
def _bound_rests(rules: RouteRules, stops: Ints, bench: Bench) -> None:
    rests, count = bench.rests, len(stops)
    rests[count].cost, rests[count].hours, rests[count].trips = 0.0, 0.0, 0
    for first in range(count - 1, -1, -1):
        rest = rests[first]
        rest.cost, rest.hours, rest.trips = np.inf, np.inf, count + 1
        for end in range(first + 1, _walk(rules, stops, bench, first, rules.tables.earliest[0]) + 1):
            walked = bench.walked[end]
            if walked.cost < np.inf:
                rest.cost = min(rest.cost, walked.cost + rests[end].cost)
                rest.hours = min(rest.hours, walked.hours + rests[end].hours)
                rest.trips = min(rest.trips, 1 + rests[end].trips)


@kernel(inline=True)
def _next_end(rules: RouteRules, stops: Ints, bench: Bench, depth: int, trips_left: float, least_hours: float) -> None:
    """Move a trip's end on to that with the next higher bound, which is infinite if there is none."""
    trip, chosen, lowest = bench.trips[depth], -1, np.inf
    for end in range(trip.first + 1, _walk(rules, stops, bench, trip.first, trip.ready) + 1):
        walked, rest = bench.walked[end], bench.rests[end]
        hours = max(trip.hours + walked.hours + rest.hours - rules.tables.time_tolerance, least_hours)
        is_late = walked.ready + rest.hours > rules.tables.latest[0] + rules.tables.time_tolerance
        if rest.trips > trips_left or hours > rules.max_hours or is_late or hours == np.inf:
            continue
        bound = trip.cost + walked.cost + rest.cost + rules.tables.wait_cost * hours
        if (bound > trip.bound or (bound == trip.bound and end > trip.end)) and bound < lowest:
            chosen, lowest = end, bound
    trip.bound, trip.end = lowest, chosen
    if chosen > 0:
        walked = bench.walked[chosen]
        _begin(bench.trips[depth + 1], chosen, trip.cost + walked.cost, trip.hours + walked.hours, walked.ready)


@kernel(helper=True)
def _walk(rules: RouteRules, stops: Ints, bench: Bench, first: int, ready: float) -> int:
    """For each end of a trip from this stop on, put the least that it takes in `walked`. Return the last."""
    tables, least, used = rules.tables, rules.least, bench.used
    for limit in range(len(rules.limits)):
        used[limit] = 0.0
    tail = rules.reload if first else 0
    cost = hours = carry = picked = fullest = 0.0
    for position in range(first, len(stops)):
        head = stops[position]
        per_load, leg = least[LEAST_PER_LOAD, tail, head], least[LEAST_HOURS, tail, head]
        carry += per_load
        cost += least[LEAST_COST, tail, head] + carry * tables.demand[head] + per_load * picked
        hours, ready = hours + leg, max(ready + leg, tables.earliest[head] + tables.service[head])
        picked += rules.pickup[head]
        fullest = max(fullest + tables.demand[head], picked)
        fits = (
            fullest <= tables.capacity and ready <= tables.latest[head] + tables.service[head] + tables.time_tolerance
        )
        for limit in range(len(rules.limits)):
            used[limit] += rules.uses[limit, tail, head]
            fits &= used[limit] <= rules.limits[limit]
        if not fits:
            return position
        walked, home = bench.walked[position + 1], rules.reload if position + 1 < len(stops) else 0
        walked.cost = cost + least[LEAST_COST, head, home] + least[LEAST_PER_LOAD, head, home] * picked
        walked.hours, walked.ready = hours + least[LEAST_HOURS, head, home], ready + least[LEAST_HOURS, head, home]
        tail = head
    return len(stops)
