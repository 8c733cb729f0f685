"""The annealing loop."""

import math

from tdgvrp_core import kernel
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.heuristics.ruin.moves import empty, recreate, ruin, uniform
from tdgvrp_plugins.heuristics.ruin.state import (
    BEST,
    CHANGED,
    CURRENT,
    KIND,
    LENGTH,
    MISSING,
    STEPS,
    Fleet,
    Search,
    Tours,
)
from tdgvrp_plugins.heuristics.ruin.tours import least_cost, retime


@kernel
def anneal(fleet: Fleet, tours: Tours, search: Search, temperature: float, steps: int) -> None:
    """Ruin and recreate until the step counter reaches `steps`. Changes `tours` and `search`."""
    counters, costs = search.counters, search.costs
    while counters[STEPS] < steps:
        counters[STEPS] += 300
        absent_before = _absences(tours, search, 1) if counters[MISSING] else 0
        ruin(fleet, tours, search)
        recreate(fleet, tours, search)
        highest = costs[CURRENT] - temperature * math.log(1 - uniform(search))
        if not counters[MISSING] and fleet.wait_cost == 0 and _least_cost(fleet, tours) >= highest:
            restore(fleet, tours, search)
            continue
        cost, missing = 0.0, len(fleet.demand) - 1
        for tour in range(len(tours.facts)):
            if tours.facts[tour, CHANGED] and not retime(fleet, tours, search, tour, True):
                empty(tours, tour)
            cost += tours.costs[tour]
            missing -= tours.facts[tour, LENGTH]
        if missing or counters[MISSING]:
            # Until all stops fit, prefer to leave out those that have been easy to place.
            accepted = missing < counters[MISSING] or _absences(tours, search, 0) < absent_before
        else:
            accepted = cost < highest
        if not accepted:
            restore(fleet, tours, search)
            continue
        costs[CURRENT], counters[MISSING] = cost, missing
        better = missing == 0 and cost < costs[BEST] * (1 - 1e-10)
        for tour in range(len(tours.facts)):
            if tours.facts[tour, CHANGED]:
                tours.facts[tour, CHANGED], search.kept_costs[tour] = 0, tours.costs[tour]
                _copy_times(tours.times[tour], search.kept_times[tour], tours.facts[tour, LENGTH])
                _copy(tours.stops, tours.facts, search.kept_stops, search.kept_facts, tour)
            if better:
                _copy(tours.stops, tours.facts, search.best_stops, search.best_facts, tour)
        costs[BEST] = cost if better else costs[BEST]


@kernel
def take_on(fleet: Fleet, tours: Tours, search: Search) -> None:
    """Work on the accepted plan, whose stops and costs were set from outside."""
    restore(fleet, tours, search)
    for tour in range(len(tours.facts)):
        retime(fleet, tours, search, tour, True)
        _copy_times(tours.times[tour], search.kept_times[tour], tours.facts[tour, LENGTH])


@kernel
def restore(fleet: Fleet, tours: Tours, search: Search) -> None:
    """Put the accepted plan's version back in every tour that is marked as changed."""
    for tour in range(len(tours.facts)):
        if tours.facts[tour, CHANGED]:
            empty(tours, tour)
    for tour in range(len(tours.facts)):
        if tours.facts[tour, CHANGED]:
            tours.facts[tour, CHANGED] = 0
            _copy(search.kept_stops, search.kept_facts, tours.stops, tours.facts, tour)
            for position in range(1, tours.facts[tour, LENGTH] + 1):
                tours.tour_of[tours.stops[tour, position]] = tour
            _copy_times(search.kept_times[tour], tours.times[tour], tours.facts[tour, LENGTH])
            search.counters[STEPS] += 3 * tours.facts[tour, LENGTH]
            tours.costs[tour] = search.kept_costs[tour]


@kernel(inline=True)
def _least_cost(fleet: Fleet, tours: Tours) -> float:
    """Most changes are so bad that this shows it, which saves finding their best schedules."""
    total = 0.0
    for tour in range(len(tours.facts)):
        total += least_cost(fleet, tours, tour) if tours.facts[tour, CHANGED] else tours.costs[tour]
    return total


@kernel(inline=True)
def _copy(stops: Ints, facts: Ints, to_stops: Ints, to_facts: Ints, tour: int) -> None:
    to_facts[tour, LENGTH], to_facts[tour, KIND] = facts[tour, LENGTH], facts[tour, KIND]
    for position in range(facts[tour, LENGTH] + 2):
        to_stops[tour, position] = stops[tour, position]


@kernel(inline=True)
def _copy_times(times: Floats, to_times: Floats, length: int) -> None:
    for position in range(length + 2):
        for column in range(times.shape[1]):
            to_times[position, column] = times[position, column]


@kernel(inline=True)
def _absences(tours: Tours, search: Search, more: int) -> int:
    total = 0
    for stop in range(1, len(tours.tour_of)):
        if tours.tour_of[stop] < 0:
            search.absences[stop] += more
            total += search.absences[stop]
    return total
