"""Kernels that look through the labels of a vertex: for one that dominates, or for one that completes a route."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from tdgvrp_core import kernel
from tdgvrp_plugins.arrays import Floats, Words
from tdgvrp_plugins.pricers.points.lanes import at_most, fitting, sum_at_most
from tdgvrp_plugins.pricers.points.layout import FULL, LANES, Front, Graph, Rules

ONE = np.uint64(1)
ALL_LANES = (1 << LANES) - 1
BLOCK_WORK, RIVAL_WORK = 2, 5  # counted steps


@kernel(inline=True)
def penalty(penalties: Floats, word: int, rows: np.uint64, total: float, enough: float) -> float:
    """Add the penalties of the subset rows in one word to the total, until it is above `enough`."""
    while rows and total <= enough:
        total += penalties[64 * word + np.int64(trailing_zeros(rows))]
        rows &= rows - ONE
    return total


@kernel(inline=True)
def load_ahead(graph: Graph, main: int, side: int) -> float:
    """The most load that a forward label can still take on."""
    return 0.0 if graph.backward else graph.load_unit * (FULL - (main if graph.load_is_main else side))


@kernel(inline=True)
def closing_time(graph: Graph, vertex: int) -> float:
    stop = graph.vertices[vertex]
    return float(stop.side_closes if graph.load_is_main else stop.main_closes)


@kernel(inline=True)
def uses_no_more(graph: Graph, ours: np.uint64, theirs: np.uint64) -> bool:
    """In every field of two labels' amounts."""
    return bool(((theirs | graph.limits.guards) - ours) & graph.limits.guards == graph.limits.guards)


@kernel(inline=True)
def dominated(graph: Graph, rules: Rules, front: Front, vertex: int, oldest: int, candidate: int) -> bool:
    """Whether a label of the vertex, from the slot `oldest` on, is as good as this candidate of the batch."""
    label, count = front.batch[candidate], front.filled[vertex]
    row, cost = vertex * front.cost.shape[1], label.cost + rules.tie
    wait = graph.wait_unit
    side = label.side if rules.compare_side else FULL
    barred = ~label.memory if rules.compare_stops else np.uint32(0)
    loaded = label.loaded + rules.tie if rules.compare_stops else np.inf
    words = front.odd.shape[2] if rules.compare_stops else 0
    ahead = load_ahead(graph, label.main, label.side) if rules.compare_side else 0.0
    block, lanes, work = (count - 1) // LANES, ALL_LANES >> (-count & (LANES - 1)), 0
    while block >= oldest // LANES and front.cheapest[vertex, block] <= cost:
        offset = row + block * LANES
        lanes &= fitting(front, offset, cost, label.main, side, barred) & at_most(front.loaded, offset, loaded)
        if ahead > 0:
            lanes &= sum_at_most(front.cost, offset, cost + label.carry * ahead, front.carry, offset, ahead)
        if wait > 0:
            lanes &= sum_at_most(front.cost, offset, cost - wait * label.free_until, front.free_until, offset, -wait)
        work += BLOCK_WORK
        while lanes:
            rival = block * LANES + trailing_zeros(lanes)
            lanes &= lanes - 1
            work += RIVAL_WORK
            if graph.limits.guards and not uses_no_more(graph, front.amounts[vertex, rival], label.amounts):
                continue
            total = front.cost[vertex, rival]
            if ahead > 0:
                total += max(front.carry[vertex, rival] - label.carry, 0.0) * ahead
            if wait > 0:
                total += max(label.free_until - front.free_until[vertex, rival], 0.0) * wait
            for word in range(words):
                only_theirs = front.odd[vertex, rival, word] & ~front.batch_odd[candidate, word]
                total = penalty(graph.penalties, word, only_theirs, total, cost)
            if total <= cost:
                front.progress[0].work += work
                return True
        block, lanes = block - 1, ALL_LANES
    front.progress[0].work += work
    return False


@kernel(inline=True)
def best_partner(
    graph: Graph, opposite: Front, vertex: int, arrival: Any, odd: Words, limit: float, any_will_do: bool
) -> tuple[int, float, int]:
    """The opposite label that ends a route below the limit most cheaply (or -1), that cost, and the work it took.

    `arrival` is a candidate that has reached the vertex but not yet served it, and `odd` its unpaired rows.
    """
    main, side, row = FULL - arrival.main, FULL - arrival.side, vertex * opposite.cost.shape[1]
    count = opposite.start[vertex, (main >> graph.shift) + 1]
    wait, apart, guards = graph.wait_unit, FULL - arrival.free_until, graph.limits.guards
    block, lanes, best, work = (count - 1) // LANES, ALL_LANES >> (-count & (LANES - 1)), -1, 0
    while block >= 0 and opposite.cheapest[vertex, block] + arrival.cost < limit:
        offset, room = row + block * LANES, limit - arrival.cost
        lanes &= fitting(opposite, offset, room, main, side, arrival.memory)
        if graph.load_unit > 0:
            lanes &= sum_at_most(opposite.cost, offset, room, opposite.carry, offset, arrival.carry)
        if wait > 0:
            lanes &= sum_at_most(opposite.cost, offset, room - wait * apart, opposite.free_until, offset, -wait)
        work += BLOCK_WORK
        while lanes:
            partner = block * LANES + trailing_zeros(lanes)
            lanes &= lanes - 1
            work += RIVAL_WORK
            if guards and (arrival.amounts + opposite.amounts[vertex, partner] + graph.limits.bias) & guards:
                continue
            total = arrival.cost + opposite.cost[vertex, partner]
            if graph.load_unit > 0:
                total += arrival.carry * opposite.carry[vertex, partner]
            if wait > 0:
                total += max(apart - opposite.free_until[vertex, partner], 0.0) * wait
            for word in range(opposite.odd.shape[2]):
                total = penalty(graph.penalties, word, opposite.odd[vertex, partner, word] & odd[word], total, limit)
            if total < limit:
                best, limit = partner, total
                if any_will_do:
                    return best, limit, work
        block, lanes = block - 1, ALL_LANES
    return best, limit, work


@kernel(inline=True)
def least_partner(graph: Graph, opposite: Front, vertex: int, main: int) -> float:
    """No more than the cost of any opposite label that fits a path with this much of the main resource."""
    count = opposite.start[vertex, ((FULL - main) >> graph.shift) + 1]
    least: float = opposite.cheapest[vertex, (count - 1) // LANES] if count else np.inf
    return least
