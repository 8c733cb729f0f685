"""Reading the arc tables' breakpoints."""

import numpy as np

from tdgvrp_core import ArcTables
from tdgvrp_plugins.arrays import Floats

DEPARTURE, ARRIVAL, COST, COST_PER_LOAD = range(4)
ALL_PAIRS_LIMIT = 300  # vertices; past this, shortest paths between all pairs cost more than they save


def least_hours(tables: ArcTables) -> Floats:
    """By (tail, head): the least time of driving; infinity for an unusable arc."""
    return tables.least(tables.points[:, ARRIVAL] - tables.points[:, DEPARTURE])


def untimed_costs(tables: ArcTables) -> Floats:
    """By breakpoint: the cost without that of the time spent driving."""
    points = tables.points
    return points[:, COST] - tables.wait_cost * (points[:, ARRIVAL] - points[:, DEPARTURE])


def is_flat(tables: ArcTables) -> bool:
    """Whether each arc costs and takes the same all day."""
    if tables.timed_costs:
        return False
    most_hours = -tables.least(tables.points[:, DEPARTURE] - tables.points[:, ARRIVAL])
    return bool((most_hours <= least_hours(tables) + 1e-3 * tables.time_tolerance).all())


def shortest_paths(arcs: Floats, via: Floats) -> Floats:
    """Lower bounds on the length of paths through stops, each of which adds its `via`."""
    if len(arcs) > ALL_PAIRS_LIMIT:
        two_legs: Floats = np.minimum(arcs, arcs.min(axis=1)[:, None] + arcs.min(axis=0))
        return two_legs
    paths = arcs.copy()
    for stop in range(1, len(paths)):
        np.minimum(paths, paths[:, stop, None] + via[stop] + paths[stop], out=paths)
    return paths


def least_carry(tables: ArcTables) -> Floats:
    """By vertex: the least that it costs to bring a unit of load there from the depot."""
    carry = np.zeros(tables.size)
    if tables.load_dependent:
        paths = shortest_paths(tables.least(tables.points[:, COST_PER_LOAD]), carry)
        carry[1:] = np.nan_to_num(paths[0, 1:], posinf=0.0)
    return carry
