"""Cuts for the load that a limited vehicle type must leave to the others.

Without them the LP has a small share of a long route carry it. But a whole vehicle must go and get it: the others
either deliver it outside a set of copies, or enter that set.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.bounds.arcs.model import ArcLp, Cuts

NESTED = 4  # cuts in one round, each outside the one before
LEAST_VIOLATION = 0.01
WHOLE_FLOW = 100_000  # SciPy's flows are whole numbers


def leftover_cuts(lp: ArcLp) -> list[Cuts]:
    problem = lp.copies.problem
    capacities, total = np.array([tables.capacity for tables in problem.tables]), problem.tables[0].demand.sum()
    cuts = []
    for kind, count in enumerate(problem.counts):
        left, others = (
            total - count * capacities[kind],
            (np.arange(len(capacities)) != kind) & (np.array(problem.counts) > 0),
        )
        if count and others.any() and left > 1e-6 * total:
            cuts += _cuts_for(lp, left, capacities * others)
    return cuts


def _cuts_for(lp: ArcLp, left: float, capacities: Floats) -> list[Cuts]:
    """Mixed-integer rounding of: load outside + each entry's capacity >= what is left, by the smallest capacity."""
    copies, (kinds, tails, heads) = lp.copies, lp.arcs
    size, smallest = len(copies.stop), capacities[capacities > 0].min()
    vehicles = math.ceil(left / smallest - 1e-6)
    last_load = min(left - (vehicles - 1) * smallest, smallest)
    per_entry = np.minimum(np.ceil(capacities / smallest - 1e-12), vehicles)
    per_visit = np.outer(capacities > 0, copies.problem.tables[0].demand[copies.stop] / last_load).clip(max=vehicles)
    # Vertex 0 stands for the depots, and the last one is a sink that every visit drains into.
    used, sink = lp.flows > 1e-7, per_visit.size
    tails, heads = (np.where(ends > 0, kinds * size + ends, 0)[used] for ends in (tails, heads))
    room = np.append(per_entry[kinds[used]], per_visit.ravel()[heads]) * np.tile(lp.flows[used], 2)
    tails, heads, cuts = np.append(tails, heads), np.append(heads, np.full(len(heads), sink)), []
    for _ in range(NESTED):
        reached = _source_side(tails, heads, room, sink, vehicles - LEAST_VIOLATION)
        if reached is None:
            break
        inside = ~reached[:-1].reshape(per_visit.shape) & (copies.stop > 0) & (capacities > 0)[:, None]
        cuts.append(Cuts(inside[None], per_entry[None], (per_visit * ~inside)[None], np.array([vehicles], np.float64)))
        room[reached[tails] & ~reached[heads] & (heads != sink)] = vehicles
    return cuts


def _source_side(tails: Ints, heads: Ints, room: Floats, sink: int, enough: float) -> Bools | None:
    """What the depots can still reach after a maximum flow; None if that flow is enough."""
    graph = csr_array((room.clip(0), (tails, heads)), (sink + 1, sink + 1))
    whole = np.ceil(graph.data.clip(max=enough + 1) * WHOLE_FLOW / (enough + 1)).astype(np.int32)
    graph = csr_array((whole, graph.indices.astype(np.int32), graph.indptr.astype(np.int32)), graph.shape)
    flow = maximum_flow(graph, 0, sink)
    if flow.flow_value >= enough * WHOLE_FLOW / (enough + 1):
        return None
    reached = np.zeros(sink + 1, np.bool_)
    reached[breadth_first_order((graph - flow.flow) > 0, 0, return_predecessors=False)] = True
    return reached
