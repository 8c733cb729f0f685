"""The annealing loop."""

import math

from tdgvrp_core import kernel
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.heuristics.ruin.moves import empty, recreate, ruin, uniform
from tdgvrp_plugins.heuristics.ruin.state import (
    BEST,
    CHANGED,
    CURRENT,
    KIND,
    LEAVES,
    LENGTH,
    MISSING,
    STEPS,
    Fleet,
    Search,
    Tours,
)
from tdgvrp_plugins.heuristics.ruin.tours import retime


@kernel
def anneal(fleet: Fleet, tours: Tours, search: Search, temperature: float, steps: int) -> None:
    """Ruin and recreate until the step counter reaches `steps`. Changes `tours` and `search`."""
    counters, costs = search.counters, search.costs
    while counters[STEPS] < steps:
        counters[STEPS] += 300
        absent_before = _absences(tours, search, 1) if counters[MISSING] else 0
        ruin(fleet, tours, search)
        recreate(fleet, tours, search)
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
            accepted = cost < costs[CURRENT] - temperature * math.log(1 - uniform(search))
        if not accepted:
            restore(fleet, tours, search)
            continue
        costs[CURRENT], counters[MISSING] = cost, missing
        better = missing == 0 and cost < costs[BEST] * (1 - 1e-10)
        for tour in range(len(tours.facts)):
            if tours.facts[tour, CHANGED]:
                tours.facts[tour, CHANGED], search.kept_costs[tour] = 0, tours.costs[tour]
                search.kept_starts[tour] = tours.times[tour, 0, LEAVES]
                _copy(tours.stops, tours.facts, search.kept_stops, search.kept_facts, tour)
            if better:
                _copy(tours.stops, tours.facts, search.best_stops, search.best_facts, tour)
        costs[BEST] = cost if better else costs[BEST]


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
            tours.times[tour, 0, LEAVES] = search.kept_starts[tour]
            retime(fleet, tours, search, tour, False)
            tours.costs[tour] = search.kept_costs[tour]


@kernel(inline=True)
def _copy(stops: Ints, facts: Ints, to_stops: Ints, to_facts: Ints, tour: int) -> None:
    to_facts[tour, LENGTH], to_facts[tour, KIND] = facts[tour, LENGTH], facts[tour, KIND]
    for position in range(facts[tour, LENGTH] + 2):
        to_stops[tour, position] = stops[tour, position]


@kernel(inline=True)
def _absences(tours: Tours, search: Search, more: int) -> int:
    total = 0
    for stop in range(1, len(tours.tour_of)):
        if tours.tour_of[stop] < 0:
            search.absences[stop] += more
            total += search.absences[stop]
    return total
