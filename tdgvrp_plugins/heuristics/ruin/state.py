"""The arrays of the search."""

from typing import NamedTuple

import numpy as np

from tdgvrp_core import ArcTables, Problem, Route
from tdgvrp_plugins.arrays import Floats, Ints, Words

# Columns of the arc tables' breakpoints.
DEPARTURE, ARRIVAL, ARC_COST, ARC_COST_PER_LOAD = range(4)
# Columns of Tours.times, by position; position 0 is the start at the depot and the last is the return.
# SOONEST is the earliest departure and DEADLINE the last arrival that keep the tour feasible. LEAVES, LEG_COST (of the
# leg out, without duration), ON_BOARD and CARRIED (cost per load so far) are on the tour's cheapest schedule. The
# last six summarise the parts before and after a position at those travel times, for estimating waits.
SOONEST, DEADLINE, LEAVES, LEG_COST, LEG_TIME, ON_BOARD, CARRIED = range(7)
HEAD_DURATION, HEAD_EARLIEST, HEAD_LATEST, TAIL_DURATION, TAIL_EARLIEST, TAIL_LATEST = range(7, 13)
# Columns of Tours.facts.
LENGTH, KIND, CHANGED = range(3)
# Entries of Search.counters.
STEPS, MISSING = range(2)
# Entries of Search.costs.
CURRENT, BEST = range(2)

NEIGHBOURS = 100


class Fleet(NamedTuple):
    """The arc tables of all vehicle types, stacked."""

    first: Ints  # by type, then as in ArcTables, into the shared `points`
    points: Floats
    earliest: Floats
    latest: Floats
    service: Floats
    demand: Floats
    capacity: Floats
    latest_start: Floats
    counts: Ints
    wait_cost: float
    time_tolerance: float
    free_waiting: bool
    timed_costs: bool
    load_dependent: bool
    cheapest: Floats  # by (type, tail, head): an arc's least cost without duration
    cheapest_into: Floats  # the same by (type, head, tail)
    neighbours: Ints  # by stop, nearest first, itself included
    remoteness: Floats  # by stop: from the nearest depot


class Tours(NamedTuple):
    """A plan in progress, with one row for each vehicle that might be used."""

    stops: Ints  # with the depot at both ends
    facts: Ints
    costs: Floats
    times: Floats
    tour_of: Ints  # by stop; -1 while it is unserved


class Search(NamedTuple):
    """Copies of `stops` and `facts` for the accepted plan and the best one, and scratch space."""

    kept_stops: Ints
    kept_facts: Ints
    kept_costs: Floats
    kept_times: Floats
    best_stops: Ints
    best_facts: Ints
    unserved: Ints
    order: Floats
    absences: Ints  # by stop: for how many iterations it has been left out
    scratch: Floats
    random: Words
    counters: Ints
    costs: Floats


def stack(problem: Problem) -> Fleet:
    all_tables, one = problem.tables, problem.tables[0]
    offsets = np.cumsum([0, *(len(tables.points) for tables in all_tables)])
    cheapest = np.array([_cheapest(tables) for tables in all_tables])
    with_duration = np.minimum.reduce([tables.least(tables.points[:, ARC_COST]) for tables in all_tables])
    apart = np.minimum(with_duration, with_duration.T)
    np.fill_diagonal(apart, -1.0)
    return Fleet(
        first=np.array([tables.first + offset for tables, offset in zip(all_tables, offsets, strict=False)]),
        points=one.points if len(all_tables) == 1 else np.concatenate([tables.points for tables in all_tables]),
        earliest=np.array([tables.earliest for tables in all_tables]),
        latest=np.array([tables.latest for tables in all_tables]),
        service=one.service,
        demand=one.demand,
        capacity=np.array([tables.capacity for tables in all_tables]),
        latest_start=np.array([tables.latest_start for tables in all_tables]),
        counts=np.array(problem.counts, np.int64),
        wait_cost=one.wait_cost,
        time_tolerance=one.time_tolerance,
        free_waiting=one.free_waiting,
        timed_costs=any(tables.timed_costs for tables in all_tables),
        load_dependent=any(tables.load_dependent for tables in all_tables),
        cheapest=cheapest,
        cheapest_into=np.ascontiguousarray(cheapest.swapaxes(1, 2)),
        neighbours=np.ascontiguousarray(np.argsort(apart[:, 1:], axis=1, kind="stable")[:, :NEIGHBOURS] + 1),
        remoteness=np.nan_to_num(apart[0], posinf=0.0),
    )


def empty_plan(problem: Problem, seed: int) -> tuple[Tours, Search]:
    size, rows = problem.stop_count + 1, problem.max_vehicles
    stops, facts = np.zeros((rows, size + 1), np.int64), np.zeros((rows, 3), np.int64)
    tours = Tours(stops, facts, np.zeros(rows), np.zeros((rows, size + 1, 13)), np.full(size, -1, np.int64))
    search = Search(
        kept_stops=stops.copy(),
        kept_facts=facts.copy(),
        kept_costs=np.zeros(rows),
        kept_times=np.zeros(tours.times.shape),
        best_stops=stops.copy(),
        best_facts=facts.copy(),
        unserved=np.empty(size, np.int64),
        order=np.empty(size),
        absences=np.zeros(size, np.int64),
        scratch=problem.scratch(size),
        random=np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64),
        counters=np.array([0, size - 1], np.int64),
        costs=np.full(2, np.inf),
    )
    return tours, search


def routes_of(stops: Ints, facts: Ints) -> list[Route]:
    used = np.flatnonzero(facts[:, LENGTH])
    return [Route(int(facts[row, KIND]), tuple(stops[row, 1 : facts[row, LENGTH] + 1].tolist())) for row in used]


def _cheapest(tables: ArcTables) -> Floats:
    points = tables.points
    driving = tables.wait_cost * (points[:, ARRIVAL] - points[:, DEPARTURE]) if tables.wait_cost else 0.0
    return tables.least(points[:, ARC_COST] - driving) - tables.wait_cost * tables.service
